/*
 * A game loop with sandboxed plugins. Each is a script with globals of its own that gets 2,000
 * steps a frame, so the one that never stops cannot hold up the others.
 */
#include <flisp/embed.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STEPS_PER_FRAME = 2000 };

typedef struct {
    const char *name, *source;
    FlispValue script; /* FLISP_NONE once it has ended. */
    double x;
} Plugin;

static Plugin plugins[] = {
    {.name = "walker",
     .source = "(import motion)\n"
               "(setq speed 2)\n"
               "(motion/walk me speed 3)\n"
               "(println \"arrived as\" me)"},
    {.name = "spinner",
     .source = "(setq speed 0)\n"
               "(while t (setq speed (+ speed 1)))"},
    {.name = "snoop",
     .source = "(yield)\n"
               "(println (read-file \"saved-game\"))"},
};
static Plugin *const end = plugins + sizeof plugins / sizeof *plugins;

static FlispValue sprite_class;

/* (move sprite distance) */
static FlispValue move(Flisp *lisp, size_t count, const FlispValue *args, void *data)
{
    (void)count, (void)data;
    Plugin *plugin = flisp_to_pointer(lisp, sprite_class, args[0]);
    double distance;
    if (!plugin || !flisp_to_double(lisp, args[1], &distance))
        return FLISP_NONE;
    return flisp_double(lisp, plugin->x += distance);
}

static void print_sprite(Flisp *lisp, void *pointer)
{
    const Plugin *plugin = pointer;
    char text[64];
    snprintf(text, sizeof text, "#<%s at %g>", plugin->name, plugin->x);
    flisp_reply(lisp, text, FLISP_TO_NUL);
}

/* The one module that plugins can import. */
static bool find_source(Flisp *lisp, const char *path, void *data)
{
    (void)data;
    const char *motion = "(module motion (export walk))\n"
                         "(defun walk (sprite speed frames)\n"
                         "  (dotimes (i frames) (move sprite speed) (yield)))";
    return strcmp(path, "motion.lsp") == 0 && flisp_reply(lisp, motion, FLISP_TO_NUL);
}

static bool start(Flisp *lisp, Plugin *plugin)
{
    const char *name = plugin->name;
    plugin->script = flisp_coroutine(lisp, flisp_compile(lisp, name, name, plugin->source, FLISP_TO_NUL));
    return plugin->script && flisp_define_in(lisp, name, "me", flisp_object(lisp, sprite_class, plugin, 0));
}

static void take_turn(Flisp *lisp, Plugin *plugin)
{
    FlispTurn turn = flisp_resume(lisp, plugin->script, STEPS_PER_FRAME, 0, NULL, NULL);
    if (turn == FLISP_TURN_FAILED)
        printf("%s\n", flisp_last_error(lisp));
    if (turn == FLISP_TURN_FAILED || turn == FLISP_TURN_RETURNED)
        plugin->script = FLISP_NONE;
}

int main(void)
{
    Flisp *lisp = flisp_open();
    sprite_class = flisp_class(lisp, "type-sprite", NULL);
    bool is_ready = flisp_restrict(lisp, FLISP_SANDBOX) && flisp_limit_memory(lisp, 8 << 20) &&
                    flisp_limit_steps(lisp, 100 * STEPS_PER_FRAME) &&
                    flisp_on_source(lisp, find_source, NULL) &&
                    flisp_class_on_print(lisp, sprite_class, print_sprite) &&
                    flisp_register(lisp, "move", 2, 2, move, NULL);
    for (Plugin *plugin = plugins; plugin < end; plugin++)
        is_ready = is_ready && start(lisp, plugin);
    if (!is_ready) {
        fprintf(stderr, "%s\n", lisp ? flisp_last_error(lisp) : "out of memory");
        flisp_close(lisp);
        return EXIT_FAILURE;
    }

    /* What a frame gets from Lisp ends with the frame. */
    size_t mark = flisp_mark(lisp);
    while (plugins[0].script) {
        for (Plugin *plugin = plugins; plugin < end; plugin++)
            if (plugin->script)
                take_turn(lisp, plugin);
        flisp_rewind(lisp, mark);
    }
    printf("the spinner is %s\n", plugins[1].script ? "still paused" : "gone");
    flisp_close(lisp);
}
