/* These are names that the current <flisp/lisp.h> has for itself. */
Object *not_found = (Object *)&(Symbol){NULL, .string = "not-found"};
Object *read_only = &(Object){NULL, .string = "read-only"};

Constant flisp_file_constants[] = {{&not_found, &not_found}, {&read_only, &read_only}, {NULL, NULL}};

/* (next-byte) reads from the input. */
static Object *next_byte(Interpreter *interp, Object **args, Object **env)
{
    (void)args, (void)env;
    int byte = streamGetc(interp, INPUT(interp));
    if (byte == EOF)
        exceptionWithObject(interp, empty, not_found, "no more bytes");
    return newInteger(interp, byte);
}

static Object *halve(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    return newDouble(interp, FLISP_ARG_ONE->number / 2);
}

static Object *evaluate(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    lisp_eval(interp, FLISP_ARG_ONE->string);
    return one;
}

/* As in the original, no empty row ends it. */
Primitive flisp_file_primitives[] = {
    {"next-byte", 0, 0, 0, next_byte},
    {"halve", 1, 1, TYPE_DOUBLE, halve},
    {"evaluate", 1, 1, TYPE_STRING, evaluate},
};
