Object *e_insert_string(Object **args, GC_PARAM)
{
    ONE_STRING_ARG(insert-string);
    if (strlen(inserted) + strlen(arg->string) >= sizeof inserted)
        exception(interp, FLISP_OOM, "the buffer is full");
    strcat(inserted, arg->string);
    return newNumber(strlen(inserted), GC_ROOTS);
}
