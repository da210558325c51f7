# Like the makefiles of hosts that carry fLisp, it has no place for a library after the objects.
CPPFLAGS += -D_DEFAULT_SOURCE
CFLAGS += -std=c11 -pedantic-errors -Wall -Werror
LDFLAGS =

femto flisp: main.o double.o lisp.o
	$(CC) -Wl,--as-needed $(LDFLAGS) -o $@ $^
