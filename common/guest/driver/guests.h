/* The table of instruction sets, and a driver for the Linux programs of each.
 *
 * A row NAME needs a folder that defines `const Isa NAME_isa`, and gives `NAME_driver`, whose name
 * streams hold. The first row's driver also recognises every program that is for none of them, so
 * that its loader says what is wrong: list these drivers last. */
#ifndef PHASEKIT_DRIVER_GUESTS_H
#define PHASEKIT_DRIVER_GUESTS_H

#include "common/guest/engine/isa/isa.h"
#include "common/source/driver.h"

#define GUEST_ISAS(ROW) ROW(rv64) ROW(aarch64)

#define GUEST_DECLARATION(name) extern const Driver name##_driver;
GUEST_ISAS(GUEST_DECLARATION)

/* For an initializer. */
#define GUEST_DRIVER(name) &name##_driver,
#define GUEST_DRIVERS GUEST_ISAS(GUEST_DRIVER)

/* By its ELF machine; the first row's if it has none of them. */
const Isa *isa_of_program(const char *path);
bool driver_is_guest(const Driver *driver);

#define GUEST_NAME_IS(isa) strcmp(name, #isa) == 0 ||

static inline bool driver_name_is_guest(const char *name)
{
    return GUEST_ISAS(GUEST_NAME_IS) false;
}

#endif
