#include "include/adapters/0.12/lisp.c"

#define VERSION "0.12"
#include "adapter.h"
