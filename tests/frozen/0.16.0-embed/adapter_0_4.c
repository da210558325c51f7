#include "include/adapters/0.4/lisp.c"

#define VERSION "0.4"
#include "adapter.h"
