/* Draws the windows, each with its mode line, and the message line. */
#ifndef DISPLAY_H
#define DISPLAY_H

#include <stdbool.h>

/* Draws every row. The cursor goes to point, or to the end of the message while `prompting`. */
void display(const char *message, bool prompting);

#endif
