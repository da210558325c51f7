#include "include/adapters/0.5/lisp.c"

#define VERSION "0.5"
#include "adapter.h"
