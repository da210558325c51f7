#include "window.h"

#include <stdlib.h>

#include "terminal.h"

/* A line of text and the mode line. */
enum { SMALLEST_WINDOW = 2 };

Window *windows, *selected_window;

Buffer *current_buffer(void)
{
    return selected_window->buffer;
}

/* While a window is selected, commands move its buffer's point, and its own view lags behind. */
static void catch_up(Window *window)
{
    window->view.point = window->buffer->point;
    window->view.top = window->buffer->top;
}

static void detach(Window *window)
{
    View **link = &window->buffer->views;
    while (*link != &window->view)
        link = &(*link)->next;
    *link = window->view.next;
}

void window_show(Window *window, Buffer *buffer)
{
    if (window->buffer)
        detach(window);
    window->buffer = buffer;
    window->view.next = buffer->views;
    buffer->views = &window->view;
    catch_up(window);
}

void window_select(Window *window)
{
    catch_up(selected_window);
    selected_window = window;
    window->buffer->point = window->view.point;
    window->buffer->top = window->view.top;
}

static int window_count(void)
{
    int count = 0;
    for (const Window *window = windows; window; window = window->below)
        count++;
    return count;
}

/* All but the message line. */
static int rows_for_windows(void)
{
    return terminal_size().rows - 1;
}

bool windows_open(Buffer *buffer)
{
    windows = selected_window = calloc(1, sizeof *windows);
    if (windows)
        window_show(windows, buffer);
    return windows != NULL;
}

bool window_split(void)
{
    if (rows_for_windows() / (window_count() + 1) < SMALLEST_WINDOW)
        return false;
    Window *window = calloc(1, sizeof *window);
    if (!window)
        return false;
    window_show(window, current_buffer());
    window->below = selected_window->below;
    selected_window->below = window;
    return true;
}

void window_delete(Window *window)
{
    Window **link = &windows;
    while (*link != window)
        link = &(*link)->below;
    *link = window->below;
    detach(window);
    free(window);
}

static void scroll_to_point(Window *window)
{
    const Text *text = &window->buffer->text;
    size_t top = text_line_start(text, window->view.top);
    size_t line = text_line_start(text, window->view.point);
    for (int row = 1; row < window->rows && line > top; row++)
        line = text_line_start(text, line - 1);
    window->view.top = line;
}

void windows_arrange(void)
{
    catch_up(selected_window);
    int rows = rows_for_windows(), count = window_count();
    bool all_fit = rows / count >= SMALLEST_WINDOW;
    for (Window *window = windows; window; window = window->below, count--) {
        if (!all_fit && window != selected_window) {
            window->rows = 0;
            continue;
        }
        int share = all_fit ? rows / count : rows;
        rows -= share;
        window->rows = share - 1;
        scroll_to_point(window);
    }
    current_buffer()->top = selected_window->view.top;
}
