/* Stands in for the kernel's GPIO chips (both versions of linux/gpio.h), spidev and a serial port's DTR, by LD_PRELOAD.
 *
 * STAND_IN_ROOT names a folder:
 *   dev/gpiochipN    "LABEL LINES ERRNO HELD": opening fails with ERRNO unless that is 0; spi0 holds the line HELD
 *   dev/spidevB.C    empty
 *   var/lib/irsctl   what the program sees under that path
 *   events           is appended to: "pin N LEVEL", "release N", "spi HEX", "dtr LEVEL"
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/gpio.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&function))dlsym(RTLD_NEXT, #function))
#define CHIP_PREFIX "/dev/gpiochip"
#define SYSFS_PREFIX "/sys/bus/gpio/devices/gpiochip"

enum { GPIO_MAJOR = 254, MAX_DESCRIPTORS = 4096, MAX_LINES = 64, SPI_BUFFER_BYTES = 4096 };

static struct device {
    enum { ORDINARY, CHIP, LINE, SPI } kind;
    unsigned number, lines;
    int held_line;
    char label[GPIO_MAX_NAME_SIZE];
} devices[MAX_DESCRIPTORS];

static struct { bool requested, output; } lines[MAX_LINES];
static int modem_lines = TIOCM_DTR | TIOCM_RTS; /* as the kernel raises them on opening */

static int fail(int code)
{
    errno = code;
    return -1;
}

static bool starts(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static const char *in_root(const char *path, char buffer[PATH_MAX])
{
    snprintf(buffer, PATH_MAX, "%s%s", getenv("STAND_IN_ROOT"), path);
    return buffer;
}

static void event(const char *format, ...)
{
    char path[PATH_MAX], text[2 * SPI_BUFFER_BYTES + 16];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    int log = REAL(open)(in_root("/events", path), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0644);
    dprintf(log, "%s\n", text);
    REAL(close)(log);
}

/* Paths */

static const char *redirect(const char *path, char buffer[PATH_MAX])
{
    bool ours = starts(path, CHIP_PREFIX) || starts(path, "/dev/spidev") || starts(path, "/var/lib/irsctl")
        || strcmp(path, "/dev") == 0 || strcmp(path, "/dev/") == 0;
    return ours ? in_root(path, buffer) : path;
}

static unsigned chip_number(const char *path)
{
    char buffer[PATH_MAX], target[NAME_MAX] = "";
    bool is_link = readlink(in_root(path, buffer), target, sizeof target - 1) > 0;
    return atoi(is_link ? target + strlen("gpiochip") : path + strlen(CHIP_PREFIX));
}

static int open_chip(int descriptor, const char *path)
{
    struct device chip = { .kind = CHIP, .number = chip_number(path) };
    char text[128] = "";
    int refusal = ENODEV;
    if (pread(descriptor, text, sizeof text - 1, 0) > 0)
        sscanf(text, "%31s %u %d %d", chip.label, &chip.lines, &refusal, &chip.held_line);
    if (refusal) {
        close(descriptor);
        return fail(refusal);
    }
    devices[descriptor] = chip;
    return descriptor;
}

/* libgpiod 1 compares this with the device's own numbers. */
static int open_sysfs_numbers(const char *path)
{
    int descriptor = memfd_create("dev", MFD_CLOEXEC);
    dprintf(descriptor, "%d:%d\n", GPIO_MAJOR, atoi(path + strlen(SYSFS_PREFIX)));
    lseek(descriptor, 0, SEEK_SET);
    return descriptor;
}

int open(const char *path, int flags, ...)
{
    char buffer[PATH_MAX];
    va_list arguments;
    va_start(arguments, flags);
    int mode = va_arg(arguments, int);
    va_end(arguments);
    if (starts(path, SYSFS_PREFIX))
        return open_sysfs_numbers(path);

    int descriptor = REAL(open)(redirect(path, buffer), flags, mode);
    if (descriptor >= 0 && starts(path, CHIP_PREFIX))
        return open_chip(descriptor, path);
    if (descriptor >= 0 && starts(path, "/dev/spidev"))
        devices[descriptor].kind = SPI;
    return descriptor;
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

static int describe(const char *path, struct stat *status, int flags)
{
    char buffer[PATH_MAX];
    int result = fstatat(AT_FDCWD, redirect(path, buffer), status, flags);
    if (result == 0 && starts(path, CHIP_PREFIX) && !S_ISLNK(status->st_mode)) {
        status->st_mode = S_IFCHR | 0660;
        status->st_rdev = makedev(GPIO_MAJOR, chip_number(path));
    }
    return result;
}

int stat(const char *path, struct stat *status) { return describe(path, status, 0); }
int lstat(const char *path, struct stat *status) { return describe(path, status, AT_SYMLINK_NOFOLLOW); }
int stat64(const char *path, struct stat64 *status) { return stat(path, (struct stat *)status); }
int lstat64(const char *path, struct stat64 *status) { return lstat(path, (struct stat *)status); }

/* The names under which code built for glibc before 2.33 calls them, as .NET's own may be. */
int __xstat64(int, const char *path, struct stat *status) { return stat(path, status); }
int __lxstat64(int, const char *path, struct stat *status) { return lstat(path, status); }

int access(const char *path, int mode)
{
    char buffer[PATH_MAX];
    return starts(path, SYSFS_PREFIX) ? 0 : REAL(access)(redirect(path, buffer), mode);
}

/* libgpiod 2 follows the device's link, and then the link to its subsystem. */
char *realpath(const char *path, char *resolved)
{
    char answer[64] = "/sys/bus/gpio";
    if (starts(path, CHIP_PREFIX))
        snprintf(answer, sizeof answer, CHIP_PREFIX "%u", chip_number(path));
    else if (!starts(path, "/sys/dev/char/254:"))
        return resolved ? REAL(realpath)(path, resolved) : canonicalize_file_name(path);
    return resolved ? strcpy(resolved, answer) : strdup(answer);
}

DIR *opendir(const char *path)
{
    char buffer[PATH_MAX];
    return REAL(opendir)(redirect(path, buffer));
}

int scandir(const char *path, struct dirent ***entries, int (*filter)(const struct dirent *),
            int (*compare)(const struct dirent **, const struct dirent **))
{
    char buffer[PATH_MAX];
    return REAL(scandir)(redirect(path, buffer), entries, filter, compare);
}

/* GPIO, with one line to a request, as System.Device.Gpio asks for them */

static bool is_used(const struct device *chip, unsigned line)
{
    return lines[line].requested || (int)line == chip->held_line;
}

static int request_line(const struct device *chip, unsigned line, unsigned count)
{
    if (line >= chip->lines || count != 1)
        return fail(EINVAL);
    if (is_used(chip, line))
        return fail(EBUSY);
    int descriptor = memfd_create("line", MFD_CLOEXEC);
    devices[descriptor] = (struct device){ .kind = LINE, .number = line };
    lines[line].requested = true;
    return descriptor;
}

static int set_level(unsigned line, bool high)
{
    if (!lines[line].output)
        return fail(EPERM);
    event("pin %u %d", line, high);
    return 0;
}

static int make_output(unsigned line, bool high)
{
    lines[line].output = true;
    return set_level(line, high);
}

static int configure(unsigned line, const struct gpio_v2_line_config *config)
{
    uint64_t flags = config->flags;
    bool high = false;
    for (unsigned i = 0; i < config->num_attrs; i++) {
        const struct gpio_v2_line_attribute *attribute = &config->attrs[i].attr;
        if (config->attrs[i].mask & 1 && attribute->id == GPIO_V2_LINE_ATTR_ID_FLAGS)
            flags = attribute->flags;
        if (config->attrs[i].mask & 1 && attribute->id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES)
            high = attribute->values & 1;
    }
    return flags & GPIO_V2_LINE_FLAG_OUTPUT ? make_output(line, high) : 0;
}

static int control_chip(const struct device *chip, unsigned request, void *argument)
{
    switch (request) {
    case GPIO_GET_CHIPINFO_IOCTL: {
        struct gpiochip_info *info = argument;
        snprintf(info->name, sizeof info->name, "gpiochip%u", chip->number);
        strcpy(info->label, chip->label);
        info->lines = chip->lines;
        return 0;
    }
    case GPIO_GET_LINEINFO_IOCTL: {
        struct gpioline_info *info = argument;
        if (info->line_offset >= chip->lines)
            return fail(EINVAL);
        info->flags = (is_used(chip, info->line_offset) ? GPIOLINE_FLAG_KERNEL : 0)
            | (lines[info->line_offset].output ? GPIOLINE_FLAG_IS_OUT : 0);
        return 0;
    }
    case GPIO_V2_GET_LINEINFO_IOCTL: {
        struct gpio_v2_line_info *info = argument;
        if (info->offset >= chip->lines)
            return fail(EINVAL);
        info->flags = (is_used(chip, info->offset) ? GPIO_V2_LINE_FLAG_USED : 0)
            | (lines[info->offset].output ? GPIO_V2_LINE_FLAG_OUTPUT : GPIO_V2_LINE_FLAG_INPUT);
        strcpy(info->consumer, (int)info->offset == chip->held_line ? "spi0 CS0" : "");
        return 0;
    }
    case GPIO_GET_LINEHANDLE_IOCTL: {
        struct gpiohandle_request *handle = argument;
        handle->fd = request_line(chip, handle->lineoffsets[0], handle->lines);
        if (handle->fd < 0)
            return -1;
        bool output = handle->flags & GPIOHANDLE_REQUEST_OUTPUT;
        return output ? make_output(handle->lineoffsets[0], handle->default_values[0]) : 0;
    }
    case GPIO_V2_GET_LINE_IOCTL: {
        struct gpio_v2_line_request *line = argument;
        line->fd = request_line(chip, line->offsets[0], line->num_lines);
        return line->fd < 0 ? -1 : configure(line->offsets[0], &line->config);
    }
    default:
        return fail(EINVAL);
    }
}

static int control_line(unsigned line, unsigned request, void *argument)
{
    switch (request) {
    case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return set_level(line, ((struct gpiohandle_data *)argument)->values[0]);
    case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return set_level(line, ((struct gpio_v2_line_values *)argument)->bits & 1);
    case GPIO_V2_LINE_SET_CONFIG_IOCTL:
        return configure(line, argument);
    default:
        return fail(EINVAL);
    }
}

/* SPI, with chips that work in mode 0 only */

static int transfer(const struct spi_ioc_transfer *message)
{
    char digits[2 * SPI_BUFFER_BYTES + 1] = "";
    if (message->len > SPI_BUFFER_BYTES)
        return fail(EMSGSIZE);
    for (unsigned i = 0; i < message->len; i++)
        sprintf(digits + 2 * i, "%02X", ((const uint8_t *)(uintptr_t)message->tx_buf)[i]);
    event("spi %s", digits);
    return message->len;
}

static int control_spi(unsigned request, void *argument)
{
    if (request == SPI_IOC_MESSAGE(1))
        return transfer(argument);
    bool sets_mode = request == SPI_IOC_WR_MODE || request == SPI_IOC_WR_LSB_FIRST;
    return sets_mode && *(uint8_t *)argument != 0 ? fail(EINVAL) : 0;
}

/* The modem lines, which a pseudo-terminal lacks */

static int control_modem(unsigned request, int *bits)
{
    int before = modem_lines;
    if (request == TIOCMGET)
        *bits = modem_lines;
    modem_lines = request == TIOCMBIS ? before | *bits : request == TIOCMBIC ? before & ~*bits : *bits;
    if ((before ^ modem_lines) & TIOCM_DTR)
        event("dtr %d", (modem_lines & TIOCM_DTR) != 0);
    return 0;
}

static struct device *device_of(int descriptor)
{
    static struct device ordinary;
    return descriptor >= 0 && descriptor < MAX_DESCRIPTORS ? &devices[descriptor] : &ordinary;
}

int ioctl(int descriptor, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    const struct device *device = device_of(descriptor);
    if (device->kind == CHIP)
        return control_chip(device, request, argument);
    if (device->kind == LINE)
        return control_line(device->number, request, argument);
    if (device->kind == SPI)
        return control_spi(request, argument);
    bool is_modem = request == TIOCMGET || request == TIOCMSET || request == TIOCMBIS || request == TIOCMBIC;
    return is_modem ? control_modem(request, argument) : REAL(ioctl)(descriptor, request, argument);
}

/* As in an upstream kernel, a released line becomes an input. A Raspberry Pi's own keeps driving it. */
int close(int descriptor)
{
    struct device *device = device_of(descriptor);
    if (device->kind == LINE) {
        lines[device->number].requested = false;
        lines[device->number].output = false;
        event("release %u", device->number);
    }
    device->kind = ORDINARY;
    return REAL(close)(descriptor);
}
