// What the C++ runtime needs of the kernel: unwinding, threads, files and clocks.
#include <chrono>
#include <filesystem>
#include <fstream>
#include <future>
#include <iostream>
#include <stdexcept>
#include <thread>

static int descend(int depth)
{
    if (depth == 0)
        throw std::out_of_range("the bottom");
    return descend(depth - 1) + 1;
}

int main()
{
    try {
        std::async(std::launch::async, descend, 20).get();
    } catch (const std::out_of_range &error) {
        std::cout << "caught " << error.what() << '\n';
    }
    std::filesystem::create_directories("a/b");
    std::ofstream("a/b/c") << 2.5 << '\n';
    std::filesystem::copy_file("a/b/c", "a/d");
    std::cout << std::ifstream("a/d").rdbuf() << std::filesystem::remove_all("a") << '\n';

    const auto pause = std::chrono::milliseconds(2);
    auto start = std::chrono::steady_clock::now();
    std::this_thread::sleep_for(pause);
    std::cout << (std::chrono::steady_clock::now() - start >= pause) << '\n';
}
