#include "common/guest/rv64/foreign.h"

#include "common/base/alloc.h"

/* The first row that matches counts. */
static const ForeignExtension extensions[] = {
    {0xf800307f, 0x30002057, "vector", "Zvbc"},
    {0xfe00707f, 0xb2002077, "vector", "Zvkg"},
    {0xfe0ff07f, 0xa208a077, "vector", "Zvkg"},
    {0xfa0ff07f, 0xa2082077, "vector", "Zvksed"},
    {0xfe00707f, 0x86002077, "vector", "Zvksed"},
    {0xfe00707f, 0x82002077, "vector", "Zvksh"},
    {0xfe00707f, 0xae002077, "vector", "Zvksh"},
    {0xf200707f, 0xb2002077, "vector", "Zvknha or Zvknhb"},
    {0xd200707f, 0x82002077, "vector", "Zvkned"},
    {0xfc07f07f, 0x48069057, "vector", "Zvfbfmin"},
    {0xfc00307f, 0xec001057, "vector", "Zvfbfwma"},
    {0xfff0007f, 0x44800053, "floating-point", "Zfbfmin"},
    {0xfff0007f, 0x40600053, "floating-point", "Zfbfmin"},
    {0x0000705f, 0x00004007, "floating-point", "Q"},
    {0x06000073, 0x06000043, "floating-point", "Q"},
    {0x0600007f, 0x06000053, "floating-point", "Q"},
    {0xf9f0007f, 0x40300053, "floating-point", "Q"},
    {0xf000407f, 0x3000002f, "atomic", "Zalasr"},
    {0x0000607f, 0x0000002f, "atomic", "Zabha"},
    {0xf800007f, 0x2800002f, "atomic", "Zacas"},
    {0xfe004077, 0x08004033, "cryptographic", "Zbkb"},
    {0xfff0707f, 0x68705013, "cryptographic", "Zbkb"},
    {0xfe00707f, 0x28002033, "cryptographic", "Zbkx"},
    {0xfe00707f, 0x28004033, "cryptographic", "Zbkx"},
    {0xfa00707f, 0x32000033, "cryptographic", "Zkne"},
    {0xfa00707f, 0x3a000033, "cryptographic", "Zknd"},
    {0xfff0707f, 0x30001013, "cryptographic", "Zknd"},
    {0xff00707f, 0x31001013, "cryptographic", "Zknd or Zkne"},
    {0xfe00707f, 0x7e000033, "cryptographic", "Zknd or Zkne"},
    {0xff80707f, 0x10001013, "cryptographic", "Zknh"},
    {0xffe0707f, 0x10801013, "cryptographic", "Zksh"},
    {0x3a00707f, 0x30000033, "cryptographic", "Zksed"},
    {0xfff0007f, 0x01500073, "cryptographic", "Zkr"},
    {0xf000707f, 0x60004073, "hypervisor", "H"},
    {0x0000005f, 0x0000000b, "custom", "vendor's"},
    {0x0000005f, 0x0000005b, "custom", "vendor's"},
};

const ForeignExtension *rv64_foreign_extension(uint32_t bits)
{
    for (size_t i = 0; i < COUNT_OF(extensions); i++)
        if ((bits & extensions[i].mask) == extensions[i].match)
            return &extensions[i];
    return NULL;
}
