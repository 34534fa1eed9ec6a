// A pricing engine that embeds Python, and prices a book of treaties on eight threads.
//
//   c++ -pthread host.cpp -o host $(python3-config --includes --ldflags --embed) -I"$include"
//
// where $include is what largeclaims.get_include() returns. Run it with PYTHONPATH set to the
// directory that holds largeclaims and NumPy.
#include <largeclaims.h>

#include <cstdio>
#include <thread>
#include <vector>

struct Treaty {
    double n, alpha, t, mean;
};

// The strides step over the other fields, so the treaties are priced where they lie.
static void price(Treaty *treaties, size_t count) {
    const ptrdiff_t stride = sizeof(Treaty);
    lc_largest_mean_array(count, &treaties->n, stride, &treaties->alpha, stride, &treaties->t,
                          stride, &treaties->mean, stride);
}

int main() {
    Py_Initialize();
    if (lc_import() < 0) {
        PyErr_Print();
        return 1;
    }
    PyThreadState *python = PyEval_SaveThread();  // no thread holds the GIL from here on

    const size_t threads = 8, each = 50000;
    std::vector<Treaty> book;
    for (size_t i = 0; i < threads * each; i++) {
        book.push_back({1.0 + i % 10, 2.0 + i % 7 / 4.0, 1.0 + i % 101, 0.0});
    }
    std::vector<std::thread> workers;
    for (size_t i = 0; i < threads; i++) workers.emplace_back(price, &book[i * each], each);
    for (std::thread &worker : workers) worker.join();

    size_t same = 0;
    for (const Treaty &treaty : book) {
        same += treaty.mean == lc_largest_mean(treaty.n, treaty.alpha, treaty.t);
    }
    std::printf("%zu of %zu treaties equal the scalar form\n", same, book.size());
    std::printf("rho = %.17g\n", lc_total_corr(3, 2.25, 100));

    PyEval_RestoreThread(python);
    return Py_FinalizeEx() < 0;
}
