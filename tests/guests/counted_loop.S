# Three blocks of known size: 5 instructions once, 4 instructions 249 times, and 4 once.
# That is 1005 in all. The exit status is the number of arguments, less one.
    .globl _start
_start:
    li t0, 250
1:  addi t1, t1, 1
    addi t2, t2, 2
    addi t0, t0, -1
    bnez t0, 1b
    ld a0, 0(sp)
    addi a0, a0, -1
    li a7, 93
    ecall
