# SPDX-License-Identifier: LGPL-2.1-or-later
# Name, bytes per vector and compiler flags of each instruction set in simd/instances.h.
instruction_sets = [['scalar', 0, []]]
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += [
    ['sse2', 16, []],
    ['avx2', 32, ['-mavx2', '-mfma']],
    ['avx512', 64, ['-mavx512f', '-mavx512dq', '-mfma']],
  ]
elif host_machine.cpu_family() == 'aarch64'
  instruction_sets += [['neon', 16, []]]
endif

if host_machine.system() == 'windows' and cc.get_id() == 'gcc'
  error('On Windows gcc misaligns the vectors that it spills to the stack. Build with clang.')
endif

# Tuned for no CPU in particular, gcc loads a vector again for each use, and the loads then set the
# pace. This tuning keeps it in a register, which is about a tenth faster on AMD's CPUs too.
kernel_args = cc.get_supported_arguments('-funswitch-loops',
  host_machine.cpu_family() == 'x86_64' ? ['-mtune=skylake'] : [])
# Without a frame pointer, clang does not align the vectors that it spills to the stack.
kernel_args += cc.get_id() == 'clang' ? ['-fno-omit-frame-pointer'] : []
# A profile or a stack trace needs only line numbers. To track the variables of unrolled vector code
# for a debugger takes over a third of the compiler's time.
kernel_args += get_option('debug') and get_option('optimization') != '0' ? ['-g1'] : []

# Name and compiler flags of each instance of a *_tmpl.c file.
instances = []
foreach isa : instruction_sets
  foreach bits : [32, 64]
    instances += [['@0@_f@1@'.format(isa[0], bits), isa[2] + kernel_args + [
      '-DR2_ISA=' + isa[0], '-DR2_VECTOR_BYTES=@0@'.format(isa[1]), '-DR2_BITS=@0@'.format(bits)]]]
  endforeach
endforeach

fft_kernels = []
foreach instance : instances
  kernel = instance[0].startswith('scalar') ? 'plain_tmpl.c' : 'vector_tmpl.c'
  fft_kernels += static_library('fft_' + instance[0], kernel, 'chirp_tmpl.c', 'mixed_tmpl.c',
    'lanes_tmpl.c', 'short_tmpl.c', c_args: instance[1], pic: true).extract_all_objects(recursive: false)
endforeach

fft_lib = static_library('fft', 'alloc.c', 'cpu.c', 'fft.c', 'grid.c', 'twiddle.c',
  objects: fft_kernels, pic: true)
fft_include = include_directories('.')
fft_dep = declare_dependency(link_with: fft_lib, include_directories: fft_include, dependencies: libm)
