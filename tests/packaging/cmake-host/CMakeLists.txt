cmake_minimum_required(VERSION 3.10)
project(host C)

find_package(flisp ${WANTED} REQUIRED)
if(NOT EXISTS "${flisp_LISPLIB}/core.lsp")
  message(FATAL_ERROR "there is no core.lsp in ${flisp_LISPLIB}")
endif()

add_executable(shared ../../../examples/hello.c)
target_link_libraries(shared flisp::flisp)
add_executable(static ../../../examples/hello.c)
target_link_libraries(static flisp::static)
