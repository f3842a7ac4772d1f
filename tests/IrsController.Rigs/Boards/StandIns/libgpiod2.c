/* Stands in for libgpiod 2 where the system has none, as on Debian 12: the calls that System.Device.Gpio makes for
 * outputs, with one line to a request. Each makes the ioctl that the library's does (lib/chip.c, line-config.c and
 * line-request.c of brgl/libgpiod). */
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum direction { AS_IS = 1, INPUT, OUTPUT };

struct chip { int descriptor; };
struct settings { enum direction direction; int output_value; };
struct config { size_t lines; unsigned offset; struct settings settings; };
struct request { int descriptor; unsigned offset; };

static void *copy(const void *source, size_t bytes) { return memcpy(malloc(bytes), source, bytes); }

static int invalid(void)
{
    errno = EINVAL;
    return -1;
}

const char *gpiod_api_version(void) { return "2.2"; }

struct chip *gpiod_chip_open(const char *path)
{
    struct chip chip = { open(path, O_RDWR | O_CLOEXEC) };
    return chip.descriptor < 0 ? NULL : copy(&chip, sizeof chip);
}

void gpiod_chip_close(struct chip *chip)
{
    if (chip)
        close(chip->descriptor);
    free(chip);
}

struct gpiochip_info *gpiod_chip_get_info(struct chip *chip)
{
    struct gpiochip_info info = { 0 };
    return ioctl(chip->descriptor, GPIO_GET_CHIPINFO_IOCTL, &info) ? NULL : copy(&info, sizeof info);
}

const char *gpiod_chip_info_get_name(struct gpiochip_info *info) { return info->name; }
const char *gpiod_chip_info_get_label(struct gpiochip_info *info) { return info->label; }
size_t gpiod_chip_info_get_num_lines(struct gpiochip_info *info) { return info->lines; }
void gpiod_chip_info_free(void *info) { free(info); }

struct gpio_v2_line_info *gpiod_chip_get_line_info(struct chip *chip, unsigned offset)
{
    struct gpio_v2_line_info info = { .offset = offset };
    return ioctl(chip->descriptor, GPIO_V2_GET_LINEINFO_IOCTL, &info) ? NULL : copy(&info, sizeof info);
}

enum direction gpiod_line_info_get_direction(struct gpio_v2_line_info *info)
{
    return info->flags & GPIO_V2_LINE_FLAG_OUTPUT ? OUTPUT : INPUT;
}

enum { BIAS_UNKNOWN = 2, EDGE_NONE = 1 };
int gpiod_line_info_get_bias(void *) { return BIAS_UNKNOWN; }
void gpiod_line_info_free(void *info) { free(info); }

struct settings *gpiod_line_settings_copy(struct settings *settings) { return copy(settings, sizeof *settings); }
struct settings *gpiod_line_settings_new(void) { return gpiod_line_settings_copy(&(struct settings){ AS_IS, 0 }); }
enum direction gpiod_line_settings_get_direction(struct settings *settings) { return settings->direction; }
int gpiod_line_settings_get_edge_detection(void *) { return EDGE_NONE; }
int gpiod_line_settings_set_edge_detection(void *, int edge) { return edge == EDGE_NONE ? 0 : invalid(); }
void gpiod_line_settings_free(void *settings) { free(settings); }

int gpiod_line_settings_set_direction(struct settings *settings, enum direction direction)
{
    settings->direction = direction;
    return 0;
}

int gpiod_line_settings_set_output_value(struct settings *settings, int value)
{
    settings->output_value = value;
    return 0;
}

struct config *gpiod_line_config_new(void) { return calloc(1, sizeof(struct config)); }
void gpiod_line_config_reset(struct config *config) { config->lines = 0; }
size_t gpiod_line_config_get_num_configured_offsets(struct config *config) { return config->lines; }
void gpiod_line_config_free(void *config) { free(config); }

int gpiod_line_config_add_line_settings(struct config *config, const unsigned *offsets, size_t count,
                                        struct settings *settings)
{
    if (count != 1 || (config->lines && config->offset != offsets[0]))
        return invalid();
    *config = (struct config){ 1, offsets[0], *settings };
    return 0;
}

struct settings *gpiod_line_config_get_line_settings(struct config *config, unsigned offset)
{
    return config->lines && config->offset == offset ? gpiod_line_settings_copy(&config->settings) : NULL;
}

size_t gpiod_line_config_get_configured_offsets(struct config *config, unsigned *offsets, size_t room)
{
    if (!config->lines || !room)
        return 0;
    offsets[0] = config->offset;
    return 1;
}

char *gpiod_request_config_new(void) { return calloc(1, GPIO_MAX_NAME_SIZE); }
void gpiod_request_config_set_consumer(char *config, const char *name) { strncpy(config, name, GPIO_MAX_NAME_SIZE - 1); }
void gpiod_request_config_free(void *config) { free(config); }

static struct gpio_v2_line_config for_kernel(const struct settings *settings)
{
    if (settings->direction != OUTPUT)
        return (struct gpio_v2_line_config){ .flags = settings->direction == INPUT ? GPIO_V2_LINE_FLAG_INPUT : 0 };
    struct gpio_v2_line_attribute level = { GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = settings->output_value };
    return (struct gpio_v2_line_config){ GPIO_V2_LINE_FLAG_OUTPUT, 1, .attrs = { { level, .mask = 1 } } };
}

struct request *gpiod_chip_request_lines(struct chip *chip, const char *consumer, struct config *config)
{
    struct gpio_v2_line_request line = { { config->offset }, .config = for_kernel(&config->settings), config->lines };
    strcpy(line.consumer, consumer);
    if (ioctl(chip->descriptor, GPIO_V2_GET_LINE_IOCTL, &line))
        return NULL;
    return copy(&(struct request){ line.fd, config->offset }, sizeof(struct request));
}

int gpiod_line_request_reconfigure_lines(struct request *request, struct config *config)
{
    struct gpio_v2_line_config wanted = for_kernel(&config->settings);
    bool same_line = config->lines == 1 && config->offset == request->offset;
    return same_line ? ioctl(request->descriptor, GPIO_V2_LINE_SET_CONFIG_IOCTL, &wanted) : invalid();
}

int gpiod_line_request_set_value(struct request *request, unsigned offset, int value)
{
    struct gpio_v2_line_values values = { .bits = value, .mask = 1 };
    return offset == request->offset ? ioctl(request->descriptor, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) : invalid();
}

void gpiod_line_request_release(struct request *request)
{
    if (request)
        close(request->descriptor);
    free(request);
}
