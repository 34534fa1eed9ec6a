cmake_minimum_required(VERSION 3.16)
project(book LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 11)

find_package(largeclaims REQUIRED)

add_executable(book book.cpp)
target_link_libraries(book PRIVATE largeclaims::largeclaims)

add_executable(book_static book.cpp)
target_link_libraries(book_static PRIVATE largeclaims::static)
