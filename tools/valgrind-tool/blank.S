/* Valgrind must be given a program to load. A replay unmaps this one before it has run. */
    .globl _start
_start:
    ud2
