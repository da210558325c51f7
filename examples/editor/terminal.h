/* The keyboard, and the terminal's modes. */
#ifndef TERMINAL_H
#define TERMINAL_H

#include <stdbool.h>

typedef struct {
    char name[32]; /* "a", "c-k", "c-x c-s", "esc-;", "up", ... */
    char text[24]; /* what the terminal sent */
    bool is_character;
} Key;

typedef struct {
    int rows, columns;
} Size;

typedef enum { KEY_PRESSED, KEY_RESIZED, KEY_HUNG_UP } KeyEvent;

/* Takes over the terminal. From then on c-g raises SIGINT, except while a key is awaited. */
bool terminal_open(void);
void terminal_close(void);
Size terminal_size(void);
KeyEvent terminal_read_key(Key *);

#endif
