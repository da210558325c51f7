/* Draws the text, a mode line and a message line. */
#ifndef DISPLAY_H
#define DISPLAY_H

#include "buffer.h"

/* The cursor goes to point, or to the end of the message while `prompting`. */
void display(const Buffer *, const char *message, bool prompting);

#endif
