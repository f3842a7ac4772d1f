/* Preloaded into Wine, which opens a serial port only if it has modem lines. A pseudo-terminal has none. */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/serial.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int descriptor, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    int result = (int)syscall(SYS_ioctl, descriptor, request, argument);
    if (result >= 0 || (errno != ENOTTY && errno != EINVAL)) return result;
    switch (request) {
    case TIOCMGET: *(int *)argument = TIOCM_DTR | TIOCM_RTS | TIOCM_CTS | TIOCM_DSR; return 0;
    case TIOCSERGETLSR: *(int *)argument = TIOCSER_TEMT; return 0;
    case TIOCGICOUNT: memset(argument, 0, sizeof(struct serial_icounter_struct)); return 0;
    case TIOCMSET:
    case TIOCMBIS:
    case TIOCMBIC: return 0;
    default: return result;
    }
}
