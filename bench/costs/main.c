/*
 * What it costs to embed and to start flisp, beside Lua 5.4.
 *
 * The two take turns, each sample is taken in a fresh process, and the lowest counts. Times are
 * CPU times, so other work on the machine disturbs them little.
 */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "contender.h"

extern char **environ;

typedef struct {
    const Contender *library;
    char *run_trees[3], *do_nothing[4];
} Side;

/* Gives seconds or bytes, for one of `count` repetitions. */
typedef double Measure(const Side *, long count);

void fail(const char *subject, const char *cause)
{
    fprintf(stderr, "costs: %s: %s\n", subject, cause);
    exit(1);
}

static double cpu_seconds(void)
{
    struct timespec now;
    REQUIRE(clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now) == 0);
    return now.tv_sec + now.tv_nsec / 1e9;
}

static double resident_bytes(void)
{
    long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return (double)pages * sysconf(_SC_PAGESIZE);
}

static struct rusage wait_for(pid_t child, const char *name)
{
    int status;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) != child || status != 0)
        fail(name, "it failed");
    return usage;
}

static struct rusage run(char *const command[])
{
    posix_spawn_file_actions_t silence;
    posix_spawn_file_actions_init(&silence);
    posix_spawn_file_actions_addopen(&silence, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child;
    int error = posix_spawnp(&child, command[0], &silence, NULL, command, environ);
    if (error)
        fail(command[0], strerror(error));
    posix_spawn_file_actions_destroy(&silence);
    return wait_for(child, command[0]);
}

static double peak_memory(const Side *side, long count)
{
    (void)count;
    return run(side->run_trees).ru_maxrss * 1024.0;
}

static double process_time(const Side *side, long count)
{
    double seconds = 0;
    for (long i = 0; i < count; i++) {
        struct rusage usage = run(side->do_nothing);
        seconds += usage.ru_utime.tv_sec + usage.ru_stime.tv_sec +
                   (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
    }
    return seconds / count;
}

/* The first interpreter also brings in the library's code, which all others share. */
static double idle_size(const Side *side, long count)
{
    side->library->create();
    double before = resident_bytes();
    for (long i = 0; i < count; i++)
        side->library->create();
    return (resident_bytes() - before) / count;
}

static double life_time(const Side *side, long count)
{
    double start = cpu_seconds();
    for (long i = 0; i < count; i++)
        side->library->destroy(side->library->create());
    return (cpu_seconds() - start) / count;
}

static double time_loop(const Contender *library, void (*loop)(void *, long), long count)
{
    void *interpreter = library->create();
    library->prepare(interpreter);
    double start = cpu_seconds();
    loop(interpreter, count);
    return (cpu_seconds() - start) / count;
}

static double string_time(const Side *side, long count)
{
    return time_loop(side->library, side->library->evaluate_strings, count);
}

static double primitive_time(const Side *side, long count)
{
    return time_loop(side->library, side->library->call_primitives, count);
}

static double function_time(const Side *side, long count)
{
    return time_loop(side->library, side->library->call_functions, count);
}

static const struct Row {
    const char *title, *name;
    Measure *measure;
    long count;
    int samples;
    const char *unit;
    double unit_size;
} rows[] = {
    {"peak memory on trees", NULL, peak_memory, 1, 1, "MiB", 1 << 20},
    {"an idle interpreter, resident", "idle", idle_size, 500, 1, "KiB", 1 << 10},
    {"create, evaluate, destroy", "life", life_time, 1000, 9, "us", 1e-6},
    {"evaluate a short string", "string", string_time, 50000, 9, "ns", 1e-9},
    {"call a C primitive", "primitive", primitive_time, 2000000, 9, "ns", 1e-9},
    {"call a function from C", "function", function_time, 1000000, 9, "ns", 1e-9},
    {"a process that does nothing", NULL, process_time, 50, 9, "us", 1e-6},
};

/* Measures in a child, so that no sample inherits another's heap. */
static double sample(const struct Row *row, const Side *side)
{
    int ends[2];
    double figure;
    fflush(stdout);
    REQUIRE(pipe(ends) == 0);
    pid_t child = fork();
    if (child < 0)
        fail("fork", strerror(errno));
    if (child == 0) {
        figure = row->measure(side, row->count);
        _exit(write(ends[1], &figure, sizeof figure) != sizeof figure);
    }
    wait_for(child, row->title);
    REQUIRE(read(ends[0], &figure, sizeof figure) == sizeof figure);
    close(ends[0]);
    close(ends[1]);
    return figure / row->unit_size;
}

/* One sample in this process, for a profiler or a count of instructions. */
static int measure_once(const char *library, const char *name, long count)
{
    const Side side = {.library = strcmp(library, "lua") == 0     ? &lua_contender
                                  : strcmp(library, "older") == 0 ? &older_contender
                                                                  : &flisp_contender};
    for (const struct Row *row = rows; row < rows + sizeof rows / sizeof *rows; row++)
        if (row->name && strcmp(row->name, name) == 0)
            return printf("%.1f %s\n", row->measure(&side, count) / row->unit_size, row->unit) < 0;
    fail(name, "there is no such measure");
}

int main(int argc, char **argv)
{
    if (argc == 5 && strcmp(argv[1], "--once") == 0)
        return measure_once(argv[2], argv[3], atol(argv[4]));
    if (argc != 4) {
        fputs("usage: costs FLISP TREES.lsp TREES.lua\n"
              "       costs --once flisp|older|lua idle|life|string|primitive|function COUNT\n", stderr);
        return 2;
    }
    const Side flisp = {&flisp_contender, {argv[1], argv[2]}, {argv[1], "-e", "nil"}};
    const Side older = {.library = &older_contender};
    const Side lua = {&lua_contender, {"lua5.4", argv[3]}, {"lua5.4", "-e", "x=1"}};

    printf("%-34s %9s %9s %12s %9s\n", "cost (lower is better)", "flisp", "lua5.4", "flisp / lua", "lisp.h");
    for (const struct Row *row = rows; row < rows + sizeof rows / sizeof *rows; row++) {
        double ours = INFINITY, theirs = INFINITY, olders = INFINITY;
        for (int i = 0; i < row->samples; i++) {
            ours = fmin(ours, sample(row, &flisp));
            theirs = fmin(theirs, sample(row, &lua));
            if (row->name)
                olders = fmin(olders, sample(row, &older));
        }
        printf("%-30s %-3s %9.1f %9.1f %12.2f", row->title, row->unit, ours, theirs, ours / theirs);
        row->name ? printf(" %9.1f\n", olders) : puts("");
    }
    return 0;
}
