/* What a new host wants to do, a test for each task. C++ and ctypes are in examples/. */
#include "embed/host.h"

#include <errno.h>

static void tables_and_vectors(void)
{
    GIVES("(defun gethash args 'redefined) (defun vector-ref args 'redefined) 0", "0");
    FlispValue table = flisp_table(lisp), vector = flisp_vector(lisp, 3, NULL);
    CHECK(flisp_set(lisp, vector, number(1), flisp_double(lisp, 0.5)));
    CHECK(flisp_set(lisp, table, text("v"), vector) && flisp_set(lisp, table, name("gone"), FLISP_T));
    CHECK(flisp_define(lisp, "table", table));
    GIVES("(puthash '(1 2) nil table) (hash-table-count table)", "3");
    IS(flisp_get(lisp, table, text("v")), "#(nil 0.5 nil)");
    CHECK(flisp_get(lisp, table, text("w")) == FLISP_NIL && flisp_has(lisp, table, text("w")) == FLISP_NIL);
    CHECK(flisp_has(lisp, table, flisp_list(lisp, VALUES(number(1), number(2)))) == FLISP_T);
    CHECK(flisp_remove(lisp, table, name("gone")));
    FAILS(flisp_get(lisp, vector, number(3)), "range-error");
    FAILS(flisp_set(lisp, vector, number(-1), FLISP_T), "range-error");

    FlispValue entries = flisp_iterate(lisp, table), key, value;
    CHECK(flisp_next(lisp, entries, &key, &value) == 1 && flisp_kind(lisp, value) == FLISP_KIND_VECTOR);
    CHECK(flisp_next(lisp, entries, &key, NULL) == 1);
    IS(key, "(1 2)");
    CHECK(flisp_next(lisp, entries, &key, &value) == 0 && flisp_next(lisp, table, &key, &value) == -1);
}

static void records(void)
{
    const char *fields[] = {"x", "y"};
    FlispValue point = flisp_record(lisp, "point", 2, fields, (FlispValue[]){number(3), number(4)});
    CHECK(flisp_set(lisp, point, text("y"), number(5)) && flisp_define(lisp, "p", point));
    GIVES("(defrecord point x y) (setf (point-x p) (* 2 (point-y p)))", "10");
    IS(flisp_get(lisp, point, name("x")), "10");
    IS(flisp_type_of(lisp, point), "point");
    FAILS(flisp_get(lisp, point, name("z")), "invalid-value");
    FAILS(flisp_record(lisp, "p", 2, (const char *[]){"x", "x"}, (FlispValue[]){FLISP_T, FLISP_T}),
          "invalid-value");
}

static void a_list_is_walked_in_place(void)
{
    FlispValue elements = flisp_iterate(lisp, eval("(mapcar list (iota 5000))")), element;
    CHECK(flisp_collect(lisp));
    size_t before = flisp_memory_used(lisp), mark = flisp_mark(lisp);
    int64_t sum = 0, n;
    for (; flisp_next(lisp, elements, NULL, &element) > 0; flisp_rewind(lisp, mark)) {
        CHECK(flisp_to_integer(lisp, flisp_car(lisp, element), &n));
        sum += n;
    }
    CHECK(sum == 4999 * 2500 && flisp_memory_used(lisp) < before + 5000);
    FAILS(flisp_iterate(lisp, flisp_cons(lisp, FLISP_T, FLISP_T)), "wrong-type-argument");
}

static void atoms(void)
{
    size_t length;
    FlispValue twice = flisp_apply(lisp, eval("(lambda (s) (concat s s))"), VALUES(flisp_string(lisp, "a\0\xff", 3)));
    const char *bytes = flisp_to_string(lisp, twice, &length);
    CHECK(eval("(iota 20000)") && flisp_collect(lisp));
    CHECK(length == 6 && memcmp(bytes, "a\0\xff" "a\0\xff", 7) == 0);
    CHECK_TEXT(flisp_to_symbol(lisp, eval("'größe"), NULL), "größe");
    CHECK_TEXT(flisp_to_symbol(lisp, FLISP_NIL, NULL), "nil");

    int64_t n;
    double x;
    CHECK(flisp_to_integer(lisp, number(INT64_MIN), &n) && n == INT64_MIN);
    CHECK(flisp_to_integer(lisp, number(0), &n) && n == 0 && number(0) != FLISP_NONE);
    CHECK(flisp_to_double(lisp, number(-2), &x) && x == -2);
    CHECK(flisp_to_double(lisp, eval("0.25"), &x) && x == 0.25);
    CHECK(flisp_boolean(lisp, false) == eval("nil") && flisp_boolean(lisp, true) == eval("t"));

    const char *samples[] = {"nil", "1", "1.0", "\"\"", "t", "'(1)", "#()", "(hash-table)", "#s(a)",
                             "car", "(coroutine car)", NULL, "*OUTPUT*"};
    for (int kind = FLISP_KIND_NIL; kind <= FLISP_KIND_OTHER; kind++)
        CHECK(!samples[kind - 1] || flisp_kind(lisp, eval(samples[kind - 1])) == kind);
}

static bool collect_text(Flisp *lisp, const char *text, size_t length, void *buffer)
{
    CHECK(!flisp_table(lisp));
    return buffer && strncat(buffer, text, length);
}

static void output_to_a_callback(void)
{
    char output[64] = "", errors[64] = "";
    CHECK(flisp_on_output(lisp, FLISP_STREAM_OUTPUT, collect_text, output));
    CHECK(flisp_on_output(lisp, FLISP_STREAM_ERROR, collect_text, errors));
    GIVES("(println \"hi\") (princ \"oh\n\" *error-output*) (close *OUTPUT*) (princ 1 *OUTPUT*) (setq x 42)", "42");
    GIVES("(with-output-to-string (princ 2))", "\"2\"");
    CHECK_TEXT(output, "hi\n1");
    CHECK_TEXT(errors, "oh\n");
    CHECK(flisp_on_output(lisp, FLISP_STREAM_OUTPUT, collect_text, NULL));
    FAILS(eval("(princ 3)"), "io-error");
    CHECK(strstr(flisp_last_error_message(lisp), strerror(EIO)));
    FAILS(flisp_on_output(lisp, 9, NULL, NULL), "range-error");
}

static bool find_source(Flisp *lisp, const char *path, void *sources)
{
    for (const char **source = sources; *source; source += 2)
        if (strcmp(source[0], path) == 0)
            return flisp_reply(lisp, source[1], FLISP_TO_NUL);
    return false;
}

static void modules_from_memory(void)
{
    const char *sources[] = {
        "geo/shapes.lsp", "(module shapes (export area)) (defun area (r) (* r r))",
        "old.lsp", "(setq old 1) (provide 'old)",
        "late.lsp", "(defun late ()\n  (+ 1 (car 5))) (provide 'late)",
        NULL};
    CHECK(flisp_restrict(lisp, FLISP_SANDBOX) && flisp_on_source(lisp, find_source, sources));
    GIVES("(import geo/shapes) (require 'old) (+ old (shapes/area 3))", "10");
    FAILS(eval("(autoload 'late 'late) (late)"), "wrong-type-argument");
    CHECK_TEXT(flisp_last_error_file(lisp, 0), "late.lsp");
    CHECK(flisp_last_error_line(lisp, 0) == 2);
    IS(flisp_run_file(lisp, "old.lsp"), "old");
    FAILS(eval("(import other)"), "not-found");
}

static void named_texts(void)
{
    const char code[] = "(defun f (x)\n  (+ 1 (throw range-error \"too far\" x)))\n(list (f 9)) junk";
    FAILS(flisp_run(lisp, "a.lsp", code, sizeof code - 6), "range-error");
    CHECK_TEXT(flisp_last_error(lisp), "a.lsp:2:8: range-error: '9', too far");
    CHECK_TEXT(flisp_last_error_message(lisp), "too far");
    CHECK_TEXT(flisp_last_error_function(lisp, 0), "f");
    IS(flisp_last_error_object(lisp), "9");
    CHECK(flisp_last_error_frames(lisp) == 2 && flisp_last_error_line(lisp, 1) == 3);
    CHECK(flisp_last_error_column(lisp, 1) == 7 && !flisp_last_error_file(lisp, 2));
    GIVES("1\n  absent", "test.lsp:2:3: invalid-value: 'absent', has no value");
    FAILS(eval("(throw end-of-file \"no more\")"), "end-of-file");

    const char *path = temporary_file("1\n(car 5)");
    CHECK(flisp_define(lisp, "path", text(path)));
    FAILS(eval("(fload (open path))"), "wrong-type-argument");
    CHECK_TEXT(flisp_last_error_file(lisp, 0), path);
    FAILS(flisp_run_file(lisp, path), "wrong-type-argument");
    CHECK(flisp_last_error_line(lisp, 0) == 2 && unlink(path) == 0);
    FAILS(flisp_run_file(lisp, path), "not-found");
}

static void compile_once(void)
{
    FAILS(flisp_compile(lisp, NULL, "b.lsp", "(setq ran t)\n(f", FLISP_TO_NUL), "read-incomplete");
    CHECK_TEXT(flisp_last_error_file(lisp, 0), "b.lsp");
    const char *code = "(defmacro bump (v) `(setq ,v (+ ,v 1))) (bump n)";
    FlispValue script = flisp_compile(lisp, NULL, "c.lsp", code, FLISP_TO_NUL);
    GIVES("(setq n 0) (list (boundp 'ran) (boundp 'bump))", "(nil nil)");
    IS(flisp_apply(lisp, script, 0, NULL), "1");
    IS(flisp_apply(lisp, script, 0, NULL), "2");
    FAILS(flisp_apply(lisp, flisp_compile(lisp, NULL, "d.lsp", "1\nabsent", 8), 0, NULL), "invalid-value");
    CHECK(flisp_last_error_line(lisp, 0) == 2);
}

static void count_finalized(Flisp *lisp, void *pointer)
{
    (void)pointer;
    ++*(int *)flisp_data(lisp);
}

static void print_sprite(Flisp *lisp, void *sprite)
{
    CHECK(flisp_reply(lisp, "#<sprite ", FLISP_TO_NUL) && flisp_reply(lisp, sprite, 1) && flisp_reply(lisp, ">", 1));
}

static bool same_letter(Flisp *lisp, void *a, void *b)
{
    (void)lisp;
    return *(char *)a == *(char *)b;
}

static void host_objects(void)
{
    static int finalized;
    static char sprites[] = "aab";
    flisp_attach_data(lisp, &finalized);
    FlispValue sprite = flisp_class(lisp, "type-sprite", count_finalized);
    CHECK(flisp_class_on_print(lisp, sprite, print_sprite) && flisp_class_on_equal(lisp, sprite, same_letter, NULL));
    FAILS(flisp_class(lisp, "type-string", NULL), "invalid-value");

    size_t mark = flisp_mark(lisp);
    const char *names[] = {"a", "twin", "b", "again"};
    for (int i = 0; i < 4; i++)
        CHECK(flisp_define(lisp, names[i], flisp_object(lisp, sprite, sprites + i % 3, 0)));
    GIVES("(list a (same a again) (same a twin) (equal a twin) (equal a b) (typep type-sprite a))",
          "(#<sprite a> t nil t nil t)");
    GIVES("(gethash twin (hash-table a 1 b 2))", "1");
    CHECK(flisp_to_pointer(lisp, sprite, eval("b")) == sprites + 2);
    FAILS(flisp_to_pointer(lisp, flisp_class(lisp, "type-other", NULL), eval("b")), "wrong-type-argument");
    flisp_clear_error(lisp);

    CHECK(flisp_set(lisp, eval("a"), name("on-hit"), eval("(let ((me a)) (lambda () (list me)))")));
    CHECK(flisp_detach_object(lisp, flisp_find_object(lisp, sprite, sprites + 2)));
    FAILS(flisp_to_pointer(lisp, sprite, eval("b")), "invalid-value");
    CHECK(flisp_find_object(lisp, sprite, sprites + 2) == FLISP_NIL);
    flisp_rewind(lisp, mark);
    CHECK(flisp_collect(lisp) && finalized == 0);
    IS(flisp_apply(lisp, flisp_get(lisp, eval("a"), name("on-hit")), 0, NULL), "(#<sprite a>)");
    GIVES("(setq a nil twin nil b nil again nil)", "nil");
    flisp_rewind(lisp, mark);
    CHECK(flisp_collect(lisp) && finalized == 2);

    CHECK(flisp_limit_memory(lisp, 8 << 20));
    FAILS(flisp_object(lisp, sprite, sprites, 9 << 20), "out-of-memory");
    static char many[100];
    for (int i = 0; i < 100; i++, flisp_rewind(lisp, mark))
        CHECK(flisp_object(lisp, sprite, many + i, 1 << 20));
    CHECK(finalized > 90);
    FAILS(flisp_resize_object(lisp, flisp_object(lisp, sprite, sprites, 0), 20 << 20), "out-of-memory");
    flisp_close(lisp);
    CHECK(finalized == 103);
    lisp = NULL;
}

static void capabilities_one_by_one(void)
{
    enum { READ = FLISP_CAN_READ_FILES, WRITE = FLISP_CAN_WRITE_FILES };
    const struct { uint32_t needs; const char *code; } uses[] = {
        {READ, "(read-file path)"}, {READ, "(open path)"}, {READ, "(load path)"},
        {READ, "(file-exists-p path)"}, {WRITE, "(write-file path \"\")"},
        {WRITE, "(open path \"a\")"}, {READ | WRITE, "(open path \"w+\")"},
        {READ | WRITE, "(rename-file path path t)"}, {FLISP_CAN_USE_PROCESSES, "(system \"\")"},
        {FLISP_CAN_USE_ENVIRONMENT, "(getenv \"A\")"}, {FLISP_CAN_USE_CLOCK, "(float-time)"},
        {FLISP_CAN_USE_CLOCK, "(format-time \"\")"}, {FLISP_CAN_USE_CLOCK, "(sleep 0)"},
        {0, "(format-time \"\" 0)"}};
    const char *path = temporary_file("");
    const uint32_t sets[] = {0, 1, 2, 3, 4, 8, 16, 30, 29, 27, 23, 15};
    for (size_t set = 0; set < sizeof sets / sizeof *sets; set++) {
        flisp_close(lisp);
        lisp = flisp_open();
        CHECK(flisp_restrict(lisp, sets[set]) && flisp_restrict(lisp, 31) && flisp_define(lisp, "path", text(path)));
        for (size_t i = 0; i < sizeof uses / sizeof *uses; i++) {
            if (uses[i].needs & ~sets[set])
                FAILS(eval(uses[i].code), "permission-denied");
            else
                CHECK(eval(uses[i].code));
        }
    }
    unlink(path);
}

static void globals_for_each_plugin(void)
{
    const char *code = "(setq count 0) (defun tick () (setq count (+ count step)))";
    CHECK(flisp_define(lisp, "step", number(1)) && flisp_define_in(lisp, "b", "step", number(10)));
    CHECK(flisp_run_in(lisp, "a", NULL, code, FLISP_TO_NUL));
    CHECK(flisp_apply(lisp, flisp_compile(lisp, "b", NULL, code, FLISP_TO_NUL), 0, NULL));
    IS(flisp_apply(lisp, flisp_global_in(lisp, "a", "tick"), 0, NULL), "1");
    IS(flisp_apply(lisp, flisp_global_in(lisp, "b", "tick"), 0, NULL), "10");
    FAILS(flisp_global(lisp, "tick"), "invalid-value");
}

static void pause_and_resume(void)
{
    const char *code = "(setq n 0) (dotimes (i 1000) (setq n (+ n 1))) (list (yield 'waiting))";
    FlispValue script = flisp_coroutine(lisp, flisp_compile(lisp, NULL, "e.lsp", code, FLISP_TO_NUL)), value;
    int frames = 0;
    FlispTurn turn;
    while ((turn = flisp_resume(lisp, script, 100, 0, NULL, &value)) == FLISP_TURN_PAUSED)
        frames++;
    CHECK(turn == FLISP_TURN_YIELDED && frames >= 9 && frames < 40);
    IS(value, "waiting");
    CHECK(flisp_resume(lisp, script, 0, VALUES(text("go")), &value) == FLISP_TURN_RETURNED);
    IS(value, "(\"go\")");
    FAILS(flisp_resume(lisp, script, 0, 0, NULL, NULL), "invalid-value");

    script = flisp_coroutine(lisp, eval("(lambda () (unwind-protect (while t) (setq n 'cleaned)))"));
    CHECK(flisp_resume(lisp, script, 5000, 0, NULL, NULL) == FLISP_TURN_PAUSED && flisp_cancel(lisp, script));
    GIVES("n", "cleaned");
    FAILS(flisp_coroutine(lisp, FLISP_T), "wrong-type-argument");
}

static void *allocate(void *block, size_t size, size_t alignment, void *in_use)
{
    *(size_t *)in_use += block ? -size : size;
    if (block)
        free(block);
    else
        CHECK(posix_memalign(&block, alignment, size) == 0);
    return block;
}

static void *refuse(void *block, size_t size, size_t alignment, void *data)
{
    CHECK(!block && size && alignment && !data);
    return NULL;
}

static void allocator_and_memory(void)
{
    size_t in_use = 0;
    flisp_close(lisp);
    CHECK((lisp = flisp_open_with(NULL, allocate, &in_use)) && in_use > 0);
    size_t idle = flisp_memory_used(lisp);
    GIVES("(length (setq big (make-vector 500000 0)))", "500000");
    CHECK(in_use > 4000000 && flisp_memory_used(lisp) > idle + 4000000);
    CHECK(eval("(setq big nil)") && flisp_collect(lisp));
    CHECK(in_use < 2000000 && flisp_memory_used(lisp) < 2000000);
    flisp_close(lisp);
    CHECK(in_use == 0 && (lisp = flisp_open_with("flisp", refuse, NULL)));
    GIVES("(length (iota 9000))", "9000");
}

static void languages_and_version(void)
{
    CHECK(strncmp(flisp_version(), FL_VERSION, strlen(FL_VERSION)) == 0);
    CHECK(flisp_has_language("flisp") && !flisp_has_language("cobol") && !flisp_open_with("cobol", NULL, NULL));
    const char *sums[][2] = {{"l1", "(+ 1 2)"}, {"clisp", "(+ 1 2)"}, {"lips", "(plus 1 2)"}};
    for (int i = 0; i < 3; i++) {
        flisp_close(lisp);
        lisp = flisp_open_with(sums[i][0], NULL, NULL);
        CHECK(!lisp == !flisp_has_language(sums[i][0]));
        if (lisp)
            GIVES(sums[i][1], "3");
    }
}

int main(void)
{
    run_tests((void (*const[])(void)){
        tables_and_vectors, records, a_list_is_walked_in_place, atoms, output_to_a_callback,
        modules_from_memory, named_texts, compile_once, host_objects, capabilities_one_by_one,
        globals_for_each_plugin, pause_and_resume, allocator_and_memory, languages_and_version, NULL});
}
