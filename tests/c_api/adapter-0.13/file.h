#include "../adapter-0.12/file.h"
