#include "terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define CONTROL(letter) ((letter) & 0x1F)
enum { ESCAPE = 0x1B, RUBOUT = 0x7F };

static struct termios original, raw;

static void wake_up(int signal_number)
{
    (void)signal_number;
}

static void allow_interrupt(bool allowed)
{
    raw.c_cc[VINTR] = allowed ? CONTROL('g') : _POSIX_VDISABLE;
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
}

bool terminal_open(void)
{
    if (!isatty(STDOUT_FILENO) || tcgetattr(STDIN_FILENO, &original) != 0)
        return false;
    raw = original;
    cfmakeraw(&raw);
    raw.c_lflag |= ISIG | NOFLSH;
    raw.c_cc[VQUIT] = raw.c_cc[VSUSP] = _POSIX_VDISABLE;
    allow_interrupt(true);
    /* Without SA_RESTART, a resize ends the wait for a key. */
    sigaction(SIGWINCH, &(struct sigaction){.sa_handler = wake_up}, NULL);
    setvbuf(stdout, NULL, _IOFBF, BUFSIZ);
    fputs("\033[?1049h", stdout);
    return true;
}

void terminal_close(void)
{
    fputs("\033[?1049l", stdout);
    fflush(stdout);
    tcsetattr(STDIN_FILENO, TCSANOW, &original);
}

Size terminal_size(void)
{
    struct winsize size;
    bool known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row > 2 && size.ws_col > 1;
    return known ? (Size){size.ws_row, size.ws_col} : (Size){24, 80};
}

/* The next byte of a key that has begun, which is added to its text. */
static int next_byte(Key *key)
{
    int byte;
    while ((byte = getchar()) == EOF && ferror(stdin) && errno == EINTR)
        clearerr(stdin);
    key->text[strlen(key->text)] = (char)byte;
    return byte;
}

/* Names the rest of an escape sequence that began with ESC [ or ESC O. */
static const char *read_function_key(Key *key)
{
    static const struct {
        const char *sequence, *name;
    } known[] = {
        {"A", "up"},   {"B", "down"},  {"C", "right"},    {"D", "left"},
        {"H", "home"}, {"1~", "home"}, {"F", "end"},      {"4~", "end"},
        {"3~", "del"}, {"5~", "page-up"}, {"6~", "page-down"},
    };
    const char *sequence = key->text + strlen(key->text);
    int byte;
    do
        byte = next_byte(key);
    while (byte >= '0' && byte <= '?' && strlen(key->text) < sizeof key->text - 1);

    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(sequence, known[i].sequence) == 0)
            return known[i].name;
    return "unknown";
}

/* Reads the rest of the character that starts with `byte`, and names it after `prefix`. */
static void read_plain_key(Key *key, const char *prefix, int byte)
{
    char character[5] = {(char)byte};
    for (int i = 1; i < 4 && (byte & 0xC0) == 0xC0 && (byte & 0x80 >> i); i++)
        character[i] = (char)next_byte(key);

    if (byte == RUBOUT) {
        snprintf(key->name, sizeof key->name, "%sbackspace", prefix);
    } else if (byte == 0) {
        snprintf(key->name, sizeof key->name, "%sc-space", prefix);
    } else if (byte < ' ') {
        snprintf(key->name, sizeof key->name, "%sc-%c", prefix, byte + (byte <= 26 ? '`' : '@'));
    } else {
        snprintf(key->name, sizeof key->name, "%s%s", prefix, character);
        key->is_character = !*prefix;
    }
}

static KeyEvent read_key(Key *key)
{
    clearerr(stdin);
    int byte = getchar();
    if (byte == EOF)
        return ferror(stdin) && errno == EINTR ? KEY_RESIZED : KEY_HUNG_UP;

    *key = (Key){.text = {(char)byte}};
    if (byte == CONTROL('x'))
        read_plain_key(key, "c-x ", next_byte(key));
    else if (byte != ESCAPE)
        read_plain_key(key, "", byte);
    else if ((byte = next_byte(key)) == '[' || byte == 'O')
        strcpy(key->name, read_function_key(key));
    else
        read_plain_key(key, "esc-", byte);
    return KEY_PRESSED;
}

KeyEvent terminal_read_key(Key *key)
{
    allow_interrupt(false);
    KeyEvent event = read_key(key);
    allow_interrupt(true);
    return event;
}
