# A tiny program in which the kernel maps, fills, protects, discards and unmaps memory, for the
# frozen streams. Each round walks over what the kernel gave it.
    .globl _start
_start:
    li s1, 6
round:
    li a0, 0
    li a1, 8192
    li a2, 3            # readable and writable
    li a3, 0x22         # private and anonymous
    li a4, -1
    li a5, 0
    li a7, 222          # mmap
    ecall
    mv s0, a0
    li a1, 256
    li a2, 0
    li a7, 278          # getrandom
    ecall

    mv t0, s0
    addi t1, s0, 256
1:  lhu t2, 0(t0)
    andi t3, t2, 1
    beqz t3, 2f
    sd t2, 1024(t0)
2:  addi t0, t0, 2
    bne t0, t1, 1b

    .irp call, 233, 226, 215    # madvise, mprotect, munmap
    mv a0, s0
    li a1, 8192
    li a2, 4            # MADV_DONTNEED; PROT_EXEC
    li a7, \call
    ecall
    .endr
    addi s1, s1, -1
    bnez s1, round

    li a0, 0
    li a7, 93           # exit
    ecall
