#include "irs_protocol.h"

#include <string.h>

#if IRS_CHUNK_BYTES < 1 || IRS_CHUNK_BYTES > 244
#error "IRS_CHUNK_BYTES must be from 1 to 244"
#endif

enum { VERSION = 1, HEADER_BYTES = 3, CRC_BYTES = 4, HELLO_BYTES = 9 };
enum { HELLO = 0x01, WRITE = 0x02, COMMIT = 0x03, READ = 0x04, STATUS = 0x05, REPLY = 0x80, FAILURE = 0xFF };
enum { DONE, UNKNOWN_TYPE, BAD_LENGTH, NO_SESSION, STALE_SEQUENCE, BAD_OFFSET, INCOMPLETE };
enum { MAX_BODY_BYTES = IRS_CHUNK_BYTES > HELLO_BYTES + IRS_IDENTITY_BYTES ? IRS_CHUNK_BYTES : HELLO_BYTES + IRS_IDENTITY_BYTES };

/* A reply is built in place: delimiter, COBS byte, header, body, CRC, delimiter. */
typedef struct {
    uint8_t wire[2 + HEADER_BYTES + MAX_BODY_BYTES + CRC_BYTES + 1];
    size_t body_bytes;
} reply;

static uint32_t crc32(const uint8_t *bytes, uint32_t count)
{
    uint32_t crc = 0xFFFFFFFFUL;
    while (count--) {
        crc ^= *bytes++;
        for (uint8_t bit = 0; bit < 8; bit++) crc = (crc & 1) ? (crc >> 1) ^ 0xEDB88320UL : crc >> 1;
    }
    return ~crc;
}

static uint32_t number_at(const uint8_t *bytes, uint8_t count)
{
    uint32_t value = 0;
    while (count--) value = value << 8 | bytes[count];
    return value;
}

static void append(reply *out, uint32_t value, uint8_t count)
{
    for (; count--; value >>= 8) out->wire[2 + HEADER_BYTES + out->body_bytes++] = (uint8_t)value;
}

static uint32_t pattern_bytes(const irs_board *board)
{
    return IRS_PATTERN_BYTES(board->config.elements, board->config.phase_bits);
}

static void send_reply(const irs_board *board, reply *out, uint8_t type, uint16_t sequence)
{
    out->wire[0] = out->wire[1] = 0;
    out->wire[2] = type;
    out->wire[3] = (uint8_t)sequence;
    out->wire[4] = (uint8_t)(sequence >> 8);
    append(out, crc32(out->wire + 2, HEADER_BYTES + out->body_bytes), CRC_BYTES);
    size_t end = 2 + HEADER_BYTES + out->body_bytes;
    out->wire[end] = 0;
    for (size_t i = end - 1, next_zero = end; i > 0; i--) {
        if (out->wire[i] == 0) {
            out->wire[i] = (uint8_t)(next_zero - i);
            next_zero = i;
        }
    }
    board->config.send(out->wire, end + 1);
}

static uint8_t greet(irs_board *board, reply *out)
{
    const irs_config *config = &board->config;
    board->greeted = 1;
    board->staged_bytes = 0;
    append(out, VERSION, 1);
    append(out, config->elements, 4);
    append(out, config->phase_bits, 1);
    append(out, config->columns, 2);
    append(out, IRS_CHUNK_BYTES, 1);
    for (uint8_t i = 0; i < IRS_IDENTITY_BYTES && config->identity[i]; i++) append(out, (uint8_t)config->identity[i], 1);
    return DONE;
}

static uint8_t stage(irs_board *board, const uint8_t *body, size_t length, uint8_t commit)
{
    if (length < 2) return BAD_LENGTH;
    uint32_t offset = number_at(body, 2), end = offset + (length - 2), total = pattern_bytes(board);
    uint32_t expected = board->staged_bytes;

    /* Whatever goes wrong, the transfer has to start again, so parts of two patterns never mix. */
    board->staged_bytes = 0;
    if ((offset != 0 && offset != expected) || end > total) return BAD_OFFSET;
    memcpy(board->config.staged + offset, body + 2, length - 2);
    if (!commit) {
        board->staged_bytes = end;
        return DONE;
    }
    if (end != total) return INCOMPLETE;
    memcpy(board->config.held, board->config.staged, total);
    board->config.latch(board->config.held, total);
    return DONE;
}

static uint8_t read_back(const irs_board *board, const uint8_t *body, size_t length, reply *out)
{
    if (length != 3 || body[2] > IRS_CHUNK_BYTES) return BAD_LENGTH;
    uint32_t offset = number_at(body, 2);
    if (offset + body[2] > pattern_bytes(board)) return BAD_OFFSET;
    for (uint8_t i = 0; i < body[2]; i++) append(out, board->config.held[offset + i], 1);
    return DONE;
}

static uint8_t execute(irs_board *board, uint8_t type, uint16_t sequence, const uint8_t *body, size_t length, reply *out)
{
    uint16_t ahead = (uint16_t)(sequence - board->last_sequence);
    if (type != HELLO && !board->greeted) return NO_SESSION;
    if (type != HELLO && ahead >= 0x8000U) return STALE_SEQUENCE;
    if ((type == WRITE || type == COMMIT) && ahead == 0) return board->last_result;

    uint8_t result = UNKNOWN_TYPE;
    if (type == HELLO) {
        result = greet(board, out);
    } else if (type == WRITE || type == COMMIT) {
        result = stage(board, body, length, type == COMMIT);
    } else if (type == READ) {
        result = read_back(board, body, length, out);
    } else if (type == STATUS) {
        append(out, crc32(board->config.held, pattern_bytes(board)), CRC_BYTES);
        result = DONE;
    }
    board->last_sequence = sequence;
    /* Only a write can be repeated; one that reuses another message's number must not pass as done. */
    board->last_result = (type == WRITE || type == COMMIT) ? result : STALE_SEQUENCE;
    return result;
}

static void handle_frame(irs_board *board, uint8_t *frame, size_t length)
{
    size_t position = 0;
    while (position < length) {
        uint8_t distance = frame[position];
        frame[position] = 0;
        position += distance;
    }
    if (position != length || length < 1 + HEADER_BYTES + CRC_BYTES) return;

    const uint8_t *message = frame + 1;
    size_t body_bytes = length - 1 - HEADER_BYTES - CRC_BYTES;
    if (crc32(message, HEADER_BYTES + body_bytes) != number_at(message + HEADER_BYTES + body_bytes, CRC_BYTES)) return;

    /* A line that echoes would otherwise have the board answer its own replies for ever. */
    if (message[0] & REPLY) return;

    reply out;
    out.body_bytes = 0;
    uint16_t sequence = (uint16_t)number_at(message + 1, 2);
    uint8_t result = execute(board, message[0], sequence, message + HEADER_BYTES, body_bytes, &out);
    if (result != DONE) append(&out, result, 1);
    send_reply(board, &out, result == DONE ? message[0] | REPLY : FAILURE, sequence);
}

void irs_init(irs_board *board, const irs_config *config)
{
    memset(board, 0, sizeof *board);
    board->config = *config;
    memset(config->held, 0, pattern_bytes(board));
    config->latch(config->held, pattern_bytes(board));
}

void irs_receive(irs_board *board, uint8_t byte)
{
    if (byte == 0) {
        if (board->received_bytes <= sizeof board->received) handle_frame(board, board->received, board->received_bytes);
        board->received_bytes = 0;
    } else if (board->received_bytes < sizeof board->received) {
        board->received[board->received_bytes++] = byte;
    } else {
        board->received_bytes = sizeof board->received + 1;
    }
}
