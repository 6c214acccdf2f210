/* Things met along the way that the user should hear of, as bits. */
#pragma once

typedef enum {
  /* NaN, infinite, or beyond a float's range; read as 0. */
  R2_NOTICE_NOT_FINITE = 1 << 0,
  R2_NOTICE_LOUD = 1 << 1,
  /* An output value was beyond a float's range, and is the largest float instead. */
  R2_NOTICE_SATURATED = 1 << 2,
  R2_NOTICE_EMPTY_FILTER = 1 << 3,
  /* Timestamps went back with no flag to say so. */
  R2_NOTICE_STEPPED_BACK = 1 << 4
} R2Notice;
