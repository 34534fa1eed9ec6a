// Prices a book of covers in one batch on four threads, and then simulates them.
//
//   cmake -S . -B build -DCMAKE_PREFIX_PATH=the/prefix && cmake --build build && build/book
#include <largeclaims.h>

#include <cstdio>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <vector>

// Calls a function of the library with an error at the end, and throws if it fails.
template <class Function, class... Arguments>
void call(Function function, Arguments... arguments) {
    lc_error error;
    if (function(arguments..., &error) != LARGECLAIMS_OK) throw std::runtime_error(error.message);
}

template <class Handle, class Function, class... Arguments>
std::shared_ptr<Handle> make(void (*release)(Handle *), Function function, Arguments... arguments) {
    Handle *handle;
    call(function, arguments..., &handle);
    return {handle, release};
}

int main() {
    const auto count = make(lc_count_free, lc_count_poisson, 40);
    const auto size = make(lc_size_free, lc_size_generalized_pareto, 0.25, 2, 1);
    const lc_limits limits = {4, 60};  // threads and seconds

    std::vector<std::shared_ptr<lc_cover>> book;
    std::vector<lc_cover *> covers;
    std::vector<lc_request> requests;
    for (int n = 1; n <= 5; n++) {
        book.push_back(make(lc_cover_free, lc_cover_ecomor, n));
        lc_cover *cover = book.back().get();
        covers.push_back(cover);
        requests.push_back({LARGECLAIMS_MEAN, count.get(), size.get(), cover, nullptr, {}});
        requests.push_back(
            {LARGECLAIMS_VALUE_AT_RISK, count.get(), size.get(), cover, nullptr, {0.99}});
    }
    std::vector<double> answers(requests.size());
    call(lc_batch, requests.size(), requests.data(), &limits, answers.data(), nullptr);

    const size_t years = 200000;
    std::vector<double> paid(covers.size() * years);
    call(lc_simulate, count.get(), size.get(), covers.size(), covers.data(), years, 2026, &limits,
         paid.data());

    for (size_t i = 0; i < covers.size(); i++) {
        const double total = std::accumulate(&paid[i * years], paid.data() + (i + 1) * years, 0.0);
        std::printf("Ecomor(%zu): mean %.10f, VaR %.10f, simulated mean %.10f\n", i + 1,
                    answers[2 * i], answers[2 * i + 1], total / years);
    }

    try {
        make(lc_size_free, lc_size_pareto, -2, 1);
    } catch (const std::runtime_error &refusal) {
        std::printf("%s\n", refusal.what());
    }
}
