/* Runs the Arduino firmware in simavr behind a pseudo-terminal, with a model of its 74HC595 chain.
 *
 *   simavr_rig FIRMWARE.elf LINK CHAIN_BYTES
 *
 * Prints the enabled outputs in hex, farthest chip first, whenever they are latched. SIGUSR1 resets the
 * microcontroller, which then stays deaf for a second as it does in its bootloader. It ends with its input.
 */
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>

static int master, chain_bytes, may_send = 1, latch_high, outputs_off = 1;
static uint8_t shifted[1024], stored[1024];
static volatile sig_atomic_t reset_wanted;

static void print_outputs(void)
{
    if (outputs_off) return;
    for (int i = 0; i < chain_bytes; i++) printf("%02X", stored[i]);
    printf("\n");
    fflush(stdout);
}

static void on_uart(avr_irq_t *irq, uint32_t value, void *unused)
{
    uint8_t byte = (uint8_t)value;
    (void)irq, (void)unused;
    if (write(master, &byte, 1) < 0) perror("write");
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *is_xon) { (void)irq, (void)value, may_send = is_xon != NULL; }

static void on_spi(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)irq, (void)unused;
    memmove(shifted, shifted + 1, (size_t)chain_bytes - 1);
    shifted[chain_bytes - 1] = (uint8_t)value;
}

static void on_latch(avr_irq_t *irq, uint32_t value, void *unused)
{
    (void)irq, (void)unused;
    if (value && !latch_high) {
        memcpy(stored, shifted, sizeof stored);
        print_outputs();
    }
    latch_high = value != 0;
}

static void on_output_enable(avr_irq_t *irq, uint32_t value, void *unused)
{
    int was_off = outputs_off;
    (void)irq, (void)unused;
    outputs_off = value != 0;
    if (was_off) print_outputs();
}

static void on_signal(int number) { (void)number, reset_wanted = 1; }

static double now_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    struct termios raw;
    int slave;
    uint8_t byte;
    uint32_t no_flags = 0;
    if (argc != 4 || elf_read_firmware(argv[1], &firmware)) return fprintf(stderr, "usage: %s FIRMWARE.elf LINK CHAIN_BYTES\n", argv[0]), 2;
    chain_bytes = atoi(argv[3]);
    memset(shifted, 0xA5, sizeof shifted);
    memset(stored, 0x5A, sizeof stored);

    memset(&raw, 0, sizeof raw);
    cfmakeraw(&raw);
    if (openpty(&master, &slave, NULL, &raw, NULL) || symlink(ttyname(slave), argv[2])) return perror("pty"), 1;
    fcntl(master, F_SETFL, O_NONBLOCK);
    fcntl(STDIN_FILENO, F_SETFL, O_NONBLOCK);
    signal(SIGUSR1, on_signal);

    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = 16000000;
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0), *port_b = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_uart, NULL);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XON, on_flow, avr);
    avr_irq_register_notify(uart + UART_IRQ_OUT_XOFF, on_flow, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_OUTPUT), on_spi, NULL);
    avr_irq_register_notify(port_b + 2, on_latch, NULL);
    avr_irq_register_notify(port_b + 1, on_output_enable, NULL);

    while (read(STDIN_FILENO, &byte, 1) != 0) {
        if (reset_wanted) {
            reset_wanted = 0;
            sleep(1);
            while (read(master, &byte, 1) == 1) continue;
            avr_reset(avr);
            avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
            may_send = 1;
        }

        /* A millisecond of the chip's time, in no less than a millisecond of ours. */
        double until = now_seconds() + 1e-3;
        for (avr_cycle_count_t end = avr->cycle + 16000; avr->cycle < end;) {
            if (avr_run(avr) == cpu_Crashed) return fprintf(stderr, "the firmware crashed\n"), 1;
        }
        while (may_send && read(master, &byte, 1) == 1) avr_raise_irq(uart + UART_IRQ_INPUT, byte);
        double left = until - now_seconds();
        if (left > 0) usleep((useconds_t)(left * 1e6));
    }
    return 0;
}
