/* What the main loop and the primitives share. */
#ifndef EDITOR_H
#define EDITOR_H

#include <flisp/lisp.h>

#include "buffer.h"
#include "terminal.h"

typedef struct Binding {
    struct Binding *next;
    char *key, *function;
} Binding;

typedef struct {
    Buffer buffer, clipboard;
    Binding *bindings;
    Key key; /* the last one pressed */
    char message[4096];
    bool prompting, done;
} Editor;

extern Editor editor;

/* Shows the screen and waits for editor.key. False when the terminal is gone. */
bool await_key(void);
/* Runs the function bound to editor.key, or inserts its text. False after showing an error. */
bool execute_key(Interpreter *);
Binding *find_binding(const char *key);

bool register_primitives(Interpreter *);

#endif
