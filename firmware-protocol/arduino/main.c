/* Firmware for an Arduino Uno or Nano (ATmega328P, 16 MHz) that drives a chain of 74HC595s. Wiring: ../README.md. */
#include <avr/io.h>

#include "irs_protocol.h"

#define BAUD_RATE 115200UL
#define PATTERN_BYTES IRS_PATTERN_BYTES(ELEMENTS, PHASE_BITS)

#if ELEMENTS * 1UL * PHASE_BITS > 6144
#error "The ATmega328P has memory for ELEMENTS x PHASE_BITS up to 6144"
#endif

enum { OUTPUT_ENABLE = _BV(PB1), LATCH = _BV(PB2), DATA = _BV(PB3), CLOCK = _BV(PB5) };

static void latch(const uint8_t *pattern, uint32_t bytes)
{
    while (bytes--) {
        SPDR = *pattern++;
        loop_until_bit_is_set(SPSR, SPIF);
    }
    PORTB |= LATCH;
    PORTB &= ~LATCH;
}

static void send(const uint8_t *frame, size_t bytes)
{
    while (bytes--) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *frame++;
    }
}

int main(void)
{
    static uint8_t staged[PATTERN_BYTES], held[PATTERN_BYTES];
    static irs_board board;
    const irs_config config = { IDENTITY, ELEMENTS, PHASE_BITS, COLUMNS, staged, held, latch, send };

    /* The outputs stay off until the registers' random power-up contents are gone. */
    PORTB = OUTPUT_ENABLE;
    DDRB = OUTPUT_ENABLE | LATCH | DATA | CLOCK;
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR0); /* mode 0, top bit first, 1 MHz: slow enough for long wires */
    irs_init(&board, &config);
    PORTB &= ~OUTPUT_ENABLE;

    UCSR0A = _BV(U2X0);
    UBRR0 = (F_CPU / 4 / BAUD_RATE - 1) / 2;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0);

    /* The host waits for each reply before it sends again, so polling loses nothing. */
    for (;;) {
        loop_until_bit_is_set(UCSR0A, RXC0);
        irs_receive(&board, UDR0);
    }
}
