// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/cyclic/cyclic_stage.h"
#include "block_codes/shift_register.h"

namespace gr::burstfec {
namespace {

// The remainder is kept at the top of its register, where it lines up with wire order.
template <size_t Words>
struct serial_tables : cyclic_tables {
    using reg = shift_register<Words>;

    serial_tables(const cyclic_layout& layout, std::shared_ptr<const error_locator> locator)
        : checks(layout.checks()),
          spare(64 * Words - checks),
          advance(gf2_poly::monomial(64 * Words), layout.g * gf2_poly::monomial(spare), 64),
          locator(std::move(locator))
    {
        if (layout.invert_parity) {
            (inversion = reg::ones(64 * Words)) ^= reg::ones(spare);
        }
    }

    std::unique_ptr<word_codec> codec() const override;

    size_t checks;
    size_t spare;
    modular_multiplier<Words> advance;
    reg inversion;
    std::shared_ptr<const error_locator> locator;
};

template <size_t Words>
class serial_codec : public word_codec
{
    using reg = shift_register<Words>;

public:
    explicit serial_codec(const serial_tables<Words>& tables) : d_tables(tables) {}

    void encode(const word_run& run, bit_queue& out) override
    {
        const size_t checks = d_tables.checks;
        const word_run local = run;
        bit_writer writer(out, local.words * (local.info_bits + checks));
        for (size_t word = 0; word < local.words; word++) {
            const reg parity =
                copy_and_divide(local.bits.from(word * local.info_bits), local.info_bits, writer);
            for (size_t i = 0; i < Words && 64 * i < checks; i++) {
                writer.put(parity.words[Words - 1 - i], std::min<size_t>(64, checks - 64 * i));
            }
        }
    }

    void decode(const word_run& run, bit_queue& out) override
    {
        const size_t length = run.info_bits + d_tables.checks;
        const size_t start = out.size();
        for (size_t first = 0; first < run.words; first += batch) {
            const size_t damaged = check_batch(run, first, out);
            for (size_t i = 0; i < damaged; i++) {
                const auto& [word, remainder] = d_damaged[i];
                const reg syndrome = remainder.shifted_down(d_tables.spare);
                d_errors.clear();
                if (!d_tables.locator->locate(syndrome.words.data(), length, d_errors)) {
                    run.failed(word);
                    continue;
                }
                uint64_t flipped = 0;
                for (const auto [pattern, power] : d_errors) {
                    flipped += count_ones(pattern);
                    const size_t in_checks = minus_or_zero(d_tables.checks, power);
                    if (const uint64_t in_info = in_checks < 32 ? pattern >> in_checks : 0) {
                        out.flip_number(start + word * run.info_bits + length - power - in_checks,
                                        in_info);
                    }
                }
                run.corrected(word, flipped);
            }
        }
    }

private:
    static constexpr size_t batch = 256;

    struct damaged_word {
        size_t word;
        reg remainder;
    };

    //! Copies the information to \p writer, and returns its check bits.
    [[gnu::always_inline]] reg
    copy_and_divide(bit_view info, size_t count, bit_writer& writer) const
    {
        const size_t lead = (count - 1) % 64 + 1;
        const uint64_t first = info.field(0, lead);
        writer.put(first, lead);
        reg state = d_tables.advance.of_word(first >> (64 - lead), ceil_div(lead, 8));
        for (size_t done = lead; done < count; done += 64) {
            const uint64_t next = info.word(done);
            writer.put(next, 64);
            reg moved = d_tables.advance.of_word(next ^ state.words[Words - 1], 8);
            for (size_t i = 1; i < Words; i++) {
                moved.words[i] ^= state.words[i - 1];
            }
            state = moved;
        }
        return state ^= d_tables.inversion;
    }

    //! Copies out a batch of words, and lists the damaged ones without a branch.
    size_t check_batch(word_run run, size_t first, bit_queue& out)
    {
        const size_t checks = d_tables.checks;
        const size_t end = std::min(run.words, first + batch);
        bit_writer writer(out, (end - first) * run.info_bits);
        size_t damaged = 0;
        for (size_t word = first; word < end; word++) {
            const bit_view bits = run.bits.from(word * (run.info_bits + checks));
            reg remainder = copy_and_divide(bits, run.info_bits, writer);
            for (size_t i = 0; i < Words && 64 * i < checks; i++) {
                remainder.words[Words - 1 - i] ^=
                    bits.field(run.info_bits + 64 * i, std::min<size_t>(64, checks - 64 * i));
            }
            d_damaged[damaged] = { word, remainder };
            damaged += !remainder.is_zero();
        }
        return damaged;
    }

    const serial_tables<Words>& d_tables;
    std::array<damaged_word, batch> d_damaged{};
    error_pieces d_errors;
};

template <size_t Words>
std::unique_ptr<word_codec> serial_tables<Words>::codec() const
{
    return std::make_unique<serial_codec<Words>>(*this);
}

} // namespace

std::shared_ptr<const cyclic_tables>
make_serial_tables(const cyclic_layout& layout, std::shared_ptr<const error_locator> locator)
{
    return with_register_for(
        layout.checks(), [&](auto words) -> std::shared_ptr<const cyclic_tables> {
            return std::make_shared<serial_tables<words()>>(layout, std::move(locator));
        });
}

} // namespace gr::burstfec
