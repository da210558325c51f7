Object *e_insert_string(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    if (strlen(inserted) + strlen(FLISP_ARG_ONE->string) >= sizeof inserted)
        exception(interp, out_of_memory, "the buffer is full");
    strcat(inserted, FLISP_ARG_ONE->string);
    return newInteger(interp, strlen(inserted));
}
