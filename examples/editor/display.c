#include "display.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <wchar.h>

#include "terminal.h"

enum { TAB_WIDTH = 8 };

/* Where the first line on the screen starts. */
static size_t top;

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

/* Scrolls as little as it takes to show point, and returns point's row. */
static int scroll_to_point(const Buffer *buffer, int rows)
{
    size_t line = buffer_line_start(buffer, buffer->point);
    int row = 0;
    for (; line > top && row < rows - 1; row++)
        line = buffer_line_start(buffer, line - 1);
    top = line;
    return row;
}

static void start_row(int row)
{
    printf("\033[%dH\033[K", row + 1);
}

static void draw_mode_line(const Buffer *buffer, int columns)
{
    size_t line = 1;
    for (size_t i = 0; i < buffer->point; i++)
        line += buffer->text[i] == '\n';
    char text[512];
    snprintf(text, sizeof text, "%s line %zu  %s", buffer->modified ? "**" : "--", line, buffer->name);
    fputs("\033[7m", stdout);
    printf("%*s\033[m", columns - draw_line(text, 0, strlen(text), 0, columns), "");
}

void display(const Buffer *buffer, const char *message, bool prompting)
{
    int rows, columns;
    terminal_size(&rows, &columns);
    int text_rows = rows - 2;
    int row = scroll_to_point(buffer, text_rows);
    int column = width_of(buffer->text, buffer_line_start(buffer, buffer->point), buffer->point);
    int left = left_edge(column, columns);

    size_t start = top;
    for (int i = 0; i < text_rows; i++) {
        size_t end = buffer_line_end(buffer, start);
        start_row(i);
        draw_line(buffer->text, start, end, left, left + columns);
        start = end + 1;
    }
    start_row(text_rows);
    draw_mode_line(buffer, columns);

    size_t length = strlen(message);
    int message_left = prompting ? left_edge(width_of(message, 0, length), columns) : 0;
    start_row(text_rows + 1);
    draw_line(message, 0, length, message_left, message_left + columns - 1);
    if (!prompting)
        printf("\033[%d;%dH", row + 1, column - left + 1);
    fflush(stdout);
}
