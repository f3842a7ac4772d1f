/* Feeds the C implementation seeded noise and damaged or nonsensical frames. Build with sanitisers; usage: fuzz ROUNDS. */
#include <stdio.h>
#include <stdlib.h>

#include "../src/irs_protocol.c"

static uint8_t staged[100], held[100], frame[sizeof((reply *)0)->wire];
static size_t frame_bytes;
static long latches;

static void latch(const uint8_t *pattern, uint32_t bytes) { (void)pattern, (void)bytes, latches++; }
static void discard(const uint8_t *bytes, size_t count) { (void)bytes, (void)count; }
static void capture(const uint8_t *bytes, size_t count) { memcpy(frame, bytes, frame_bytes = count); }

/* Leaves a well-formed frame in `frame`, with an offset and a length that are right only some of the time. */
static void make_frame(uint8_t type, uint16_t sequence, uint16_t offset, size_t data_bytes)
{
    const irs_board encoder = { .config.send = capture };
    reply out = { .body_bytes = 0 };
    append(&out, offset, 2);
    while (data_bytes--) append(&out, (uint32_t)rand(), 1);
    send_reply(&encoder, &out, type, sequence);
}

int main(int argc, char **argv)
{
    const irs_config config = { "fuzz", 800, 1, 0, staged, held, latch, discard };
    irs_board board;
    long rounds = argc > 1 ? atol(argv[1]) : 0;
    irs_init(&board, &config);
    srand(1);
    for (long round = 0; round < rounds; round++) {
        int tidy = rand() % 2, damaged = rand() % 3 == 0;
        make_frame((uint8_t)(rand() % 7), (uint16_t)(round - rand() % 2), (uint16_t)(tidy ? 50 * (rand() % 2) : rand()), tidy ? 50 : (size_t)(rand() % (IRS_CHUNK_BYTES - 1)));
        if (damaged) frame[1 + rand() % (int)(frame_bytes - 2)] ^= (uint8_t)(1 + rand() % 255);
        long before = latches;
        for (int noise = rand() % 8 == 0 ? rand() % 400 : 0; noise > 0; noise--) irs_receive(&board, (uint8_t)rand());
        for (size_t i = 0; i < frame_bytes; i++) irs_receive(&board, frame[i]);
        if (damaged && latches != before) return printf("a damaged frame was latched in round %ld\n", round), 1;
    }
    printf("%ld patterns latched\n", latches - 1);
    return latches > 1 ? 0 : 1;
}
