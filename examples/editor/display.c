#include "display.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "terminal.h"
#include "window.h"

enum { TAB_WIDTH = 8 };

typedef struct {
    int row, column;
} Cell;

/* Draws the part of a line that falls in columns [left, right), and returns the width reached. */
static int draw_line(const char *text, size_t start, size_t end, int left, int right)
{
    int column = 0;
    while (start < end) {
        wchar_t character = 0;
        size_t size = mbrtowc(&character, text + start, end - start, &(mbstate_t){0});
        bool valid = size > 0 && size <= end - start;
        bool printable = valid && wcwidth(character) >= 0;
        bool tab = text[start] == '\t';
        int width = printable ? wcwidth(character) : tab ? TAB_WIDTH - column % TAB_WIDTH : 1;
        if (column + width > right)
            break;
        if (printable && column >= left)
            fwrite(text + start, 1, size, stdout);
        else
            for (int cell = column < left ? left : column; cell < column + width; cell++)
                putchar(printable || tab ? ' ' : '?');
        column += width;
        start += valid ? size : 1;
    }
    return column;
}

static int width_of(const char *text, size_t start, size_t end)
{
    return draw_line(text, start, end, INT_MAX, INT_MAX - TAB_WIDTH);
}

/* The first column to show, so that `column` is on the screen. */
static int left_edge(int column, int columns)
{
    return column < columns ? 0 : column - columns / 2;
}

static void move_to(Cell cell)
{
    printf("\033[%d;%dH", cell.row + 1, cell.column + 1);
}

static void start_row(int row)
{
    move_to((Cell){row, 0});
    fputs("\033[K", stdout);
}

static void draw_mode_line(const Window *window, int columns)
{
    const Buffer *buffer = window->buffer;
    size_t line = 1;
    for (size_t i = 0; i < window->view.point; i++)
        line += buffer->text.bytes[i] == '\n';
    const char *state = buffer->modified && !buffer_is_special(buffer) ? "**" : "--";
    char text[512];
    snprintf(text, sizeof text, "%s line %zu  %s", state, line, buffer->name);
    fputs(window == selected_window ? "\033[1;7m" : "\033[7m", stdout);
    printf("%*s\033[m", columns - draw_line(text, 0, strlen(text), 0, columns), "");
}

/* Returns where on the screen its point is. */
static Cell draw_window(const Window *window, int first_row, int columns)
{
    const Text *text = &window->buffer->text;
    size_t point = window->view.point, line_of_point = text_line_start(text, point);
    int column = width_of(text->bytes, line_of_point, point), left = left_edge(column, columns);
    Cell cursor = {first_row, column - left};

    size_t start = window->view.top;
    for (int row = first_row; row < first_row + window->rows; row++) {
        size_t end = text_line_end(text, start);
        if (start == line_of_point)
            cursor.row = row;
        start_row(row);
        draw_line(text->bytes, start, end, left, left + columns);
        start = end + 1;
    }
    start_row(first_row + window->rows);
    draw_mode_line(window, columns);
    return cursor;
}

void display(const char *message, bool prompting)
{
    windows_arrange();
    int row = 0, columns = terminal_size().columns;
    Cell cursor = {0, 0};
    for (const Window *window = windows; window; window = window->below) {
        if (window->rows == 0)
            continue;
        Cell point = draw_window(window, row, columns);
        if (window == selected_window)
            cursor = point;
        row += window->rows + 1;
    }

    size_t length = strlen(message);
    int left = prompting ? left_edge(width_of(message, 0, length), columns) : 0;
    start_row(row);
    draw_line(message, 0, length, left, left + columns - 1);
    if (!prompting)
        move_to(cursor);
    fflush(stdout);
}
