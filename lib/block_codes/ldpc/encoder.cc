// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/encoder.h"

#include "core/packing.h"

namespace gr::burstfec::ldpc {
namespace {

constexpr size_t words_in_batch = 8;

void add_block(const uint8_t* __restrict source, size_t count, uint8_t* __restrict target)
{
    for (size_t i = 0; i < count; i++) {
        target[i] ^= source[i];
    }
}

void add_to_plane(const uint8_t* __restrict bits, size_t count, size_t plane, uint8_t* planes)
{
    const auto mask = static_cast<uint8_t>(1 << plane);
    for (size_t i = 0; i < count; i++) {
        planes[i] |= bits[i] ? mask : 0;
    }
}

void read_plane(const uint8_t* planes, size_t count, size_t plane, uint8_t* __restrict bits)
{
    const auto mask = static_cast<uint8_t>(1 << plane);
    for (size_t i = 0; i < count; i++) {
        bits[i] = (planes[i] & mask) != 0;
    }
}

} // namespace

parity_encoder::parity_encoder(const check_matrix& matrix,
                               std::shared_ptr<const parity_steps> steps)
    : d_matrix(matrix),
      d_steps(std::move(steps)),
      d_blocks((matrix.columns + matrix.rows) * matrix.lift),
      d_doubled(2 * matrix.lift),
      d_word(matrix.n())
{
}

void parity_encoder::encode(const word_run& run, bit_queue& out)
{
    const size_t fill = d_matrix.k() - run.info_bits;
    const size_t length = d_matrix.n() - fill;
    for (size_t first = 0; first < run.words; first += words_in_batch) {
        const size_t words = std::min(words_in_batch, run.words - first);
        std::fill(d_blocks.begin(), d_blocks.end(), 0);
        for (size_t i = 0; i < words; i++) {
            unpack_bits(run.bits.from((first + i) * run.info_bits), run.info_bits, d_word.data());
            add_to_plane(d_word.data(), run.info_bits, i, &d_blocks[fill]);
        }
        add_parity();
        for (size_t i = 0; i < words; i++) {
            read_plane(&d_blocks[fill], length, i, d_word.data());
            pack_bits(d_word.data(), length, out);
        }
    }
}

void parity_encoder::add_parity()
{
    const size_t lift = d_matrix.lift;
    for (const parity_step& step : *d_steps) {
        // In a block written twice over, each rotation is one run of bytes.
        std::copy_n(&d_blocks[step.source * lift], lift, d_doubled.data());
        std::copy_n(&d_blocks[step.source * lift], lift, d_doubled.data() + lift);
        for (const uint16_t shift : step.shifts) {
            add_block(&d_doubled[shift], lift, &d_blocks[step.target * lift]);
        }
    }
}

} // namespace gr::burstfec::ldpc
