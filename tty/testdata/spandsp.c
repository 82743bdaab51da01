/* Reads 16-bit samples at 8 kHz on standard input with spandsp's Baudot receiver, and prints the text. */
#include <stdio.h>
#include <spandsp.h>

static void show(void *out, const uint8_t *message, int size) { fprintf(out, "%.*s", size, (const char *)message); }

int main(void)
{
    v18_state_t *receiver = v18_init(NULL, 0, V18_MODE_5BIT_45, show, stdout);
    int16_t sample;
    while (fread(&sample, sizeof sample, 1, stdin) == 1)
        v18_rx(receiver, &sample, 1);
    return v18_free(receiver);
}
