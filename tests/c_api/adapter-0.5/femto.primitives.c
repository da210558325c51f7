/* Gives (length . text) of all that has been inserted. */
Object *e_insert_string(Interpreter *interp, Object **args, Object **env)
{
    (void)env;
    ONE_STRING_ARG(insert-string);
    if (strlen(inserted) + strlen(arg->string) >= sizeof inserted)
        exception(interp, FLISP_OOM, "the buffer is full");
    strcat(inserted, arg->string);

    GC_CHECKPOINT;
    GC_TRACE(length, newNumber(interp, strlen(inserted)));
    GC_TRACE(text, newString(interp, inserted));
    GC_RETURN(newCons(interp, length, text));
}
