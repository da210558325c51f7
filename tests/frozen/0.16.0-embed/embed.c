/* A host that uses every function and constant of <flisp/embed.h>, but those in older.c. */
#include <flisp/embed.h>

#include <unistd.h>

#include "require.h"

static Flisp *lisp;

static FlispValue run(const char *code)
{
    return flisp_run(lisp, "host.lsp", code, FLISP_TO_NUL);
}

static FlispValue number(int64_t n)
{
    return flisp_integer(lisp, n);
}

static FlispValue symbol(const char *name)
{
    return flisp_symbol(lisp, name, FLISP_TO_NUL);
}

static bool prints(FlispValue value, const char *text)
{
    return same_text(flisp_to_string(lisp, flisp_print(lisp, value, true), NULL), text);
}

static bool fails(FlispValue value, const char *kind)
{
    bool has_failed = value == FLISP_NONE && same_text(flisp_last_error_kind(lisp), kind);
    flisp_clear_error(lisp);
    return has_failed;
}

static void atoms(void)
{
    int64_t integer;
    double real;
    size_t length;
    REQUIRE(flisp_to_integer(lisp, number(INT64_MIN), &integer) && integer == INT64_MIN);
    REQUIRE(flisp_to_double(lisp, flisp_double(lisp, 2.5), &real) && real == 2.5);
    REQUIRE(flisp_to_double(lisp, number(3), &real) && real == 3);
    REQUIRE(fails(flisp_to_integer(lisp, FLISP_T, &integer), "wrong-type-argument") && integer == INT64_MIN);
    const char *text = flisp_to_string(lisp, flisp_string(lisp, "a\0b", 3), &length);
    REQUIRE(text && length == 3 && memcmp(text, "a\0b", 4) == 0);
    REQUIRE(same_text(flisp_to_symbol(lisp, flisp_symbol(lisp, "abc", 2), &length), "ab") && length == 2);
    REQUIRE(flisp_boolean(lisp, true) == FLISP_T && flisp_boolean(lisp, false) == FLISP_NIL);
    REQUIRE(run("t") == FLISP_T && run("()") == FLISP_NIL);
    REQUIRE(prints(flisp_type_of(lisp, run("\"a\"")), "type-string"));
    REQUIRE(same_text(flisp_to_string(lisp, flisp_print(lisp, run("\"a\""), false), NULL), "a"));
    REQUIRE(flisp_equal(lisp, run("'(1)"), run("'(1)")) == FLISP_T);
    REQUIRE(flisp_equal(lisp, run("'(1)"), run("'(2)")) == FLISP_NIL);

    const struct { const char *code; int kind; } samples[] = {
        {"(car 1)", FLISP_KIND_NONE},        {"nil", FLISP_KIND_NIL},
        {"1", FLISP_KIND_INTEGER},           {"1.5", FLISP_KIND_DOUBLE},
        {"\"\"", FLISP_KIND_STRING},         {"t", FLISP_KIND_SYMBOL},
        {"'(1)", FLISP_KIND_PAIR},           {"#(1)", FLISP_KIND_VECTOR},
        {"#h(a 1)", FLISP_KIND_TABLE},       {"#s(point x 1)", FLISP_KIND_RECORD},
        {"car", FLISP_KIND_FUNCTION},        {"(coroutine car)", FLISP_KIND_COROUTINE},
        {"*standard-output*", FLISP_KIND_OTHER},
    };
    for (size_t i = 0; i < sizeof samples / sizeof *samples; i++)
        REQUIRE(flisp_kind(lisp, run(samples[i].code)) == samples[i].kind);
}

static void lifetimes(void)
{
    size_t mark = flisp_mark(lisp);
    FlispValue scoped = run("(list 1)"), pinned = flisp_pin(lisp, scoped);
    flisp_rewind(lisp, mark);
    REQUIRE(fails(flisp_car(lisp, scoped), "invalid-value"));
    REQUIRE(flisp_collect(lisp) && prints(pinned, "(1)"));
    REQUIRE(flisp_unpin(lisp, pinned) && !flisp_unpin(lisp, pinned));
}

static void containers(void)
{
    FlispValue two[] = {number(1), number(2)}, key, value;
    FlispValue pair = flisp_cons(lisp, two[0], two[1]), table = flisp_table(lisp);
    REQUIRE(prints(flisp_car(lisp, pair), "1") && prints(flisp_cdr(lisp, pair), "2"));
    REQUIRE(prints(flisp_list(lisp, 2, two), "(1 2)") && prints(flisp_vector(lisp, 2, two), "#(1 2)"));
    REQUIRE(prints(flisp_vector(lisp, 1, NULL), "#(nil)"));
    REQUIRE(fails(flisp_get(lisp, flisp_list(lisp, 2, two), number(2)), "range-error"));

    FlispValue point = flisp_record(lisp, "point", 2, (const char *[]){"x", "y"}, two);
    REQUIRE(flisp_set(lisp, point, symbol("y"), number(5)) && flisp_define(lisp, "p", point));
    REQUIRE(prints(run("(defrecord point x y) (point-y p)"), "5"));

    size_t length;
    REQUIRE(flisp_set(lisp, table, symbol("a"), two[0]) && flisp_set(lisp, table, symbol("b"), two[1]));
    REQUIRE(flisp_length(lisp, table, &length) && length == 2 && flisp_remove(lisp, table, symbol("a")));
    REQUIRE(flisp_has(lisp, table, symbol("a")) == FLISP_NIL && flisp_has(lisp, table, symbol("b")) == FLISP_T);
    REQUIRE(flisp_get(lisp, table, symbol("a")) == FLISP_NIL && prints(flisp_get(lisp, table, symbol("b")), "2"));
    FlispValue entries = flisp_iterate(lisp, table);
    REQUIRE(flisp_next(lisp, entries, &key, &value) == 1 && prints(key, "b") && prints(value, "2"));
    REQUIRE(flisp_next(lisp, entries, &key, &value) == 0 && flisp_next(lisp, table, NULL, NULL) == -1);
}

static void running(void)
{
    REQUIRE(prints(flisp_apply(lisp, flisp_global(lisp, "list"), 1, (FlispValue[]){symbol("x")}), "(x)"));
    REQUIRE(flisp_define_in(lisp, "m", "n", number(1)) && flisp_run_in(lisp, "m", NULL, "(incf n) junk", 8));
    FlispValue compiled = flisp_compile(lisp, "m", "m.lsp", "(setq n (* n 10))", FLISP_TO_NUL);
    REQUIRE(prints(flisp_apply(lisp, compiled, 0, NULL), "20") && flisp_apply(lisp, compiled, 0, NULL));
    REQUIRE(prints(flisp_global_in(lisp, "m", "n"), "200") && fails(flisp_global(lisp, "n"), "invalid-value"));
    REQUIRE(fails(flisp_compile(lisp, NULL, NULL, "(", FLISP_TO_NUL), "read-incomplete"));

    char path[] = "/tmp/flisp-frozen-XXXXXX";
    int file = mkstemp(path);
    REQUIRE(write(file, "(* 6 7)", 7) == 7 && close(file) == 0);
    REQUIRE(prints(flisp_run_file(lisp, path), "42") && unlink(path) == 0);
}

static void turns(void)
{
    FlispValue value = number(1), script = flisp_coroutine(lisp, run("(lambda (n) (list (yield n)))"));
    FlispTurn turn = flisp_resume(lisp, script, 0, 1, &value, &value);
    REQUIRE(turn == FLISP_TURN_YIELDED && prints(value, "1"));
    REQUIRE(flisp_resume(lisp, script, 0, 1, &value, &value) == FLISP_TURN_RETURNED && prints(value, "(1)"));
    REQUIRE(flisp_resume(lisp, script, 0, 0, NULL, NULL) == FLISP_TURN_FAILED);
    script = flisp_coroutine(lisp, run("(lambda () (unwind-protect (while t) (setq cleaned t)))"));
    REQUIRE(flisp_resume(lisp, script, 10000, 0, NULL, NULL) == FLISP_TURN_PAUSED);
    REQUIRE(flisp_cancel(lisp, script) && flisp_global(lisp, "cleaned") == FLISP_T);
}

static void errors(void)
{
    REQUIRE(!flisp_last_error(lisp) && flisp_last_error_frames(lisp) == 0);
    REQUIRE(!flisp_car(lisp, run("(defun far (n)\n  (list (throw 'range-error \"too far\" n)))\n(list (far 9))")));
    REQUIRE(same_text(flisp_last_error(lisp), "host.lsp:2:9: range-error: '9', too far"));
    REQUIRE(same_text(flisp_last_error_message(lisp), "too far") && prints(flisp_last_error_object(lisp), "9"));
    REQUIRE(flisp_last_error_frames(lisp) == 2 && same_text(flisp_last_error_function(lisp, 0), "far"));
    REQUIRE(!flisp_last_error_function(lisp, 1) && same_text(flisp_last_error_file(lisp, 1), "host.lsp"));
    REQUIRE(flisp_last_error_line(lisp, 1) == 3 && flisp_last_error_column(lisp, 1) == 7);
}

static FlispValue count_arguments(Flisp *lisp, size_t count, const FlispValue *args, void *extra)
{
    if (args[0] == FLISP_NIL)
        return flisp_set_error(lisp, "empty", args[count - 1], "100% nil");
    if (args[0] == FLISP_T)
        flisp_stop(lisp);
    return flisp_integer(lisp, (int64_t)count + *(int *)extra);
}

static bool append_text(Flisp *lisp, const char *text, size_t length, void *buffer)
{
    (void)lisp;
    return strlen(buffer) + length < 256 && strncat(buffer, text, length);
}

static bool find_source(Flisp *lisp, const char *path, void *text)
{
    return same_text(path, "geo/shapes.lsp") && flisp_reply(lisp, text, FLISP_TO_NUL);
}

static void callbacks(void)
{
    static int extra = 100;
    static char output[256], complaints[256], notes[256], source[] = "(module shapes (export n)) (setq n 4)";
    FlispCallback callback = count_arguments;
    FlispWriter writer = append_text;
    FlispFinder finder = find_source;
    REQUIRE(flisp_register(lisp, "count", 1, FLISP_MANY, callback, &extra) && prints(run("(count 1 2 3)"), "103"));
    REQUIRE(prints(run("(catch (count nil 7))"), "(empty \"100% nil\" 7)"));
    REQUIRE(fails(run("(catch (progn (count t) (while t)))"), "interrupted"));
    FlispValue unary = flisp_function(lisp, "unary", 1, 1, callback, &extra);
    REQUIRE(prints(flisp_apply(lisp, unary, 1, &unary), "101"));
    REQUIRE(fails(flisp_apply(lisp, unary, 0, NULL), "wrong-number-of-arguments"));

    REQUIRE(flisp_on_output(lisp, FLISP_STREAM_OUTPUT, writer, output));
    REQUIRE(flisp_on_output(lisp, FLISP_STREAM_ERROR, writer, complaints));
    REQUIRE(flisp_on_output(lisp, FLISP_STREAM_DEBUG, writer, notes));
    REQUIRE(run("(princ 1) (princ 2 *error-output*) (princ 3 *debug-output*)"));
    REQUIRE(same_text(output, "1") && same_text(complaints, "2") && same_text(notes, "3"));
    REQUIRE(flisp_on_source(lisp, finder, source) && prints(run("(import geo/shapes) shapes/n"), "4"));
}

static void finalize_cell(Flisp *lisp, void *cell)
{
    (void)cell;
    ++*(int *)flisp_data(lisp);
}

static void print_cell(Flisp *lisp, void *cell)
{
    flisp_reply(lisp, cell, FLISP_TO_NUL);
}

static bool compare_cells(Flisp *lisp, void *a, void *b)
{
    return lisp && strcmp(a, b) == 0;
}

static uint64_t hash_cell(Flisp *lisp, void *cell)
{
    return lisp ? strlen(cell) : 0;
}

static void objects(void)
{
    static int finalized;
    static char cells[2][8] = {"#<cell>", "#<cell>"};
    FlispFinalizer finalizer = finalize_cell;
    FlispPrinter printer = print_cell;
    FlispComparer comparer = compare_cells;
    FlispHasher hasher = hash_cell;
    flisp_attach_data(lisp, &finalized);
    FlispValue cell = flisp_class(lisp, "type-cell", finalizer);
    REQUIRE(flisp_class_on_print(lisp, cell, printer) && flisp_class_on_equal(lisp, cell, comparer, hasher));
    REQUIRE(flisp_find_object(lisp, cell, cells[0]) == FLISP_NIL);

    FlispValue a = flisp_object(lisp, cell, cells[0], 8), b = flisp_object(lisp, cell, cells[1], 8);
    REQUIRE(flisp_kind(lisp, a) == FLISP_KIND_OBJECT && prints(a, "#<cell>") && flisp_equal(lisp, a, b) == FLISP_T);
    REQUIRE(flisp_set(lisp, a, FLISP_T, number(5)));
    REQUIRE(prints(flisp_get(lisp, flisp_find_object(lisp, cell, cells[0]), FLISP_T), "5"));
    REQUIRE(flisp_resize_object(lisp, a, 1 << 20) && flisp_memory_used(lisp) > 1 << 20);
    REQUIRE(flisp_to_pointer(lisp, cell, b) == cells[1] && flisp_detach_object(lisp, b));
    REQUIRE(!flisp_to_pointer(lisp, cell, b) && finalized == 0);
    flisp_close(lisp);
    lisp = NULL;
    REQUIRE(finalized == 1);
}

static void limits(void)
{
    REQUIRE(flisp_limit_steps(lisp, 10000) && fails(run("(catch (while t))"), "interrupted"));
    REQUIRE(flisp_limit_steps(lisp, 0) && flisp_limit_memory(lisp, 1 << 20));
    REQUIRE(fails(run("(make-vector 1000000 0)"), "out-of-memory"));
    REQUIRE(flisp_limit_stack(lisp, 1 << 20) && !flisp_use_native(lisp, false));

    const struct { uint32_t dropped; const char *code; } uses[] = {
        {FLISP_CAN_USE_PROCESSES, "(system \"\")"},        {FLISP_CAN_WRITE_FILES, "(open \"/dev/null\" \"w\")"},
        {FLISP_CAN_READ_FILES, "(open \"/dev/null\")"},    {FLISP_CAN_USE_ENVIRONMENT, "(getenv \"A\")"},
        {FLISP_CAN_USE_CLOCK, "(current-time)"},
    };
    for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
        REQUIRE(i == 0 || run(uses[i].code));
        REQUIRE(flisp_restrict(lisp, ~uses[i].dropped) && fails(run(uses[i].code), "permission-denied"));
    }
}

static void *allocate(void *block, size_t size, size_t alignment, void *in_use)
{
    *(size_t *)in_use += block ? -size : size;
    if (!block)
        return posix_memalign(&block, alignment < 16 ? 16 : alignment, size) == 0 ? block : NULL;
    free(block);
    return NULL;
}

static void opening(void)
{
    size_t in_use = 0;
    FlispAllocator allocator = allocate;
    REQUIRE(strchr(flisp_version(), '.') && flisp_has_language("flisp") && !flisp_has_language("cobol"));
    REQUIRE(!flisp_open_with("cobol", NULL, NULL) && (lisp = flisp_open_with("flisp", allocator, &in_use)));
    REQUIRE(flisp_restrict(lisp, FLISP_SANDBOX) && run("(current-time)") && in_use > 0);
    REQUIRE(fails(run("(getenv \"A\")"), "permission-denied"));
    flisp_close(lisp);
    REQUIRE(in_use == 0);
}

int main(void)
{
    void (*const parts[])(void) = {atoms, lifetimes, containers, running, turns, errors, callbacks, objects, limits};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        REQUIRE((lisp = flisp_open()));
        parts[i]();
        flisp_close(lisp);
    }
    opening();
    return 0;
}
