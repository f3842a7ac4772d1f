/* Replays ../vectors.txt, read from standard input, against the C implementation. Build with -DIRS_CHUNK_BYTES=4. */
#include <stdio.h>
#include <string.h>

#include "irs_protocol.h"

static uint8_t staged[5], held[5], latched[5], sent[512];
static size_t sent_bytes;

static void latch(const uint8_t *pattern, uint32_t bytes) { memcpy(latched, pattern, bytes); }

static void send(const uint8_t *frame, size_t bytes)
{
    memcpy(sent + sent_bytes, frame, bytes);
    sent_bytes += bytes;
}

int main(void)
{
    const irs_config config = { "demo", 20, 2, 5, staged, held, latch, send };
    irs_board board;
    char line[1024];
    int checks = 0;
    irs_init(&board, &config);
    for (int number = 1; fgets(line, sizeof line, stdin); number++) {
        uint8_t bytes[512];
        size_t count = 0;
        int used;
        for (const char *text = line + 1; line[0] != '#' && sscanf(text, "%2hhx%n", &bytes[count], &used) == 1; text += used) count++;

        if (line[0] == '!') irs_init(&board, &config);
        if (line[0] == '>') {
            sent_bytes = 0;
            for (size_t i = 0; i < count; i++) irs_receive(&board, bytes[i]);
        }
        if (line[0] == '<' || line[0] == '=') {
            int is_reply = line[0] == '<';
            if (count != (is_reply ? sent_bytes : sizeof latched) || memcmp(bytes, is_reply ? sent : latched, count)) {
                printf("line %d fails: %s", number, line);
                return 1;
            }
            checks++;
        }
    }
    printf("%d checks hold\n", checks);
    return 0;
}
