/* Windows lie one above the other, and share the screen's rows equally. */
#ifndef WINDOW_H
#define WINDOW_H

#include "buffer.h"

typedef struct Window {
    struct Window *below;
    Buffer *buffer;
    View view;
    int rows; /* of text, without the mode line; 0 while the screen is too small to show it */
} Window;

/* The topmost window, and the one that has the cursor. */
extern Window *windows, *selected_window;

/* Makes the first window. False when memory runs out. */
bool windows_open(Buffer *);
/* The buffer of the selected window. */
Buffer *current_buffer(void);

void window_show(Window *, Buffer *);
void window_select(Window *);
/* Adds a window on the current buffer. False if the screen or the memory has no room for it. */
bool window_split(void);
/* It must not be the selected one. */
void window_delete(Window *);

/* Fits the windows to the screen, and scrolls each as little as it takes to show its point. */
void windows_arrange(void);

#endif
