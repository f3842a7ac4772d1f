/* The board's side of the irsctl wire protocol (../README.md). C99, no heap, no dependencies. */
#ifndef IRS_PROTOCOL_H
#define IRS_PROTOCOL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The most pattern bytes in one message, from 1 to 244. The buffers in irs_board grow with it. */
#ifndef IRS_CHUNK_BYTES
#define IRS_CHUNK_BYTES 64
#endif

#define IRS_IDENTITY_BYTES 32
#define IRS_PATTERN_BYTES(elements, phase_bits) (((uint32_t)(elements) * (phase_bits) + 7) / 8)

typedef struct {
    const char *identity; /* cut to IRS_IDENTITY_BYTES */
    uint32_t elements;
    uint8_t phase_bits;
    uint16_t columns; /* 0 leaves the width to the host's settings */
    uint8_t *staged;  /* two arrays of IRS_PATTERN_BYTES each */
    uint8_t *held;
    /* Must have switched all elements when it returns: the reply that confirms them is sent next. */
    void (*latch)(const uint8_t *pattern, uint32_t bytes);
    void (*send)(const uint8_t *frame, size_t bytes);
} irs_config;

typedef struct {
    irs_config config;
    uint8_t received[IRS_CHUNK_BYTES + 10];
    uint16_t received_bytes; /* one more than fits marks a frame that is too long */
    uint32_t staged_bytes;
    uint16_t last_sequence;
    uint8_t last_result;
    uint8_t greeted;
} irs_board;

/* Sets every element to state 0. */
void irs_init(irs_board *board, const irs_config *config);

/* Call with each byte that arrives, outside interrupts. */
void irs_receive(irs_board *board, uint8_t byte);

#ifdef __cplusplus
}
#endif

#endif
