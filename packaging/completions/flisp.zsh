#compdef flisp

local tasks='-i --interactive --shell --test --compile --lsp'

_arguments -s -S \
    '*'{-e+,--eval=}'[evaluate an expression and print its value]:expression: ' \
    "($tasks --check --format)"{-i,--interactive}'[go on to the REPL after the files]' \
    '--dialect=[choose the language]:dialect:(flisp classic l1 lips clisp)' \
    "($tasks --check --format)--shell[run the dialect's command shell]" \
    "($tasks --check --format)--test[run the tests in the files]" \
    "($tasks --check --format)--compile[write the files as an executable]" \
    '(-o --output)'{-o+,--output=}'[where --compile writes]:executable:_files' \
    "($tasks)--check[report mistakes without running the files]" \
    "*--declare=[read the names of a host's primitives]:declarations:_files" \
    "($tasks)--format[indent the files in place]" \
    '--profile[report where the time goes]' \
    '--profile-output=[write folded stacks, or a flame graph for .svg]:profile:_files' \
    "($tasks --check --format)--lsp[be a language server]" \
    '--memory-limit=[cap the memory]:size in bytes, or with K, M or G: ' \
    '--step-limit=[limit the steps of each evaluation]:steps: ' \
    '--sandbox[refuse files, processes and the environment]' \
    '--no-native[interpret only]' \
    '(- *)'{-h,--help}'[print a summary of the options]' \
    '(- *)'{-V,--version}'[print the version]' \
    '*:file:_files'
