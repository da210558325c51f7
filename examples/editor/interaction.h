/* The dialogue with the user: keys, what they are bound to, and the message line. */
#ifndef INTERACTION_H
#define INTERACTION_H

#include <flisp/lisp.h>

void show_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The interpreter's last error, as one line. It lasts until the next message. */
const char *show_error(Interpreter *);

/* Runs the command of each key, until Lisp calls `exit` or the terminal is gone. */
void interact(Interpreter *);

#endif
