// Writes a square field of numbers as a PNG picture, uncompressed so as to need no library.

#ifndef PICTURE_H
#define PICTURE_H

#include <math.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
  FILE* file;
  uint32_t crc;
} Png;

static inline void png_byte(Png* png, uint32_t byte) {
  fputc((int)(byte & 255), png->file);
  png->crc ^= byte & 255;
  for (int bit = 0; bit < 8; bit++) png->crc = png->crc >> 1 ^ (png->crc & 1 ? 0xEDB88320 : 0);
}

static inline void png_word(Png* png, uint32_t word) {
  for (int shift = 24; shift >= 0; shift -= 8) png_byte(png, word >> shift);
}

static inline void png_begin(Png* png, const char* name, uint32_t length) {
  png_word(png, length);
  png->crc = 0xFFFFFFFF;
  while (*name) png_byte(png, (uint32_t)*name++);
}

static inline void png_end(Png* png) { png_word(png, ~png->crc); }

// From night blue through teal to sand.
static inline void png_palette(Png* png) {
  static const double stops[3][3] = {{12, 20, 48}, {24, 140, 150}, {250, 232, 170}};
  png_begin(png, "PLTE", 3 * 256);
  for (int shade = 0; shade < 256; shade++) {
    const double *from = stops[shade / 128], *to = stops[shade / 128 + 1];
    for (int c = 0; c < 3; c++)
      png_byte(png, (uint32_t)(from[c] + (to[c] - from[c]) * (shade % 128) / 127));
  }
  png_end(png);
}

// A zlib stream with one stored block for each row.
static inline void png_pixels(Png* png, const double* values, long stride, uint32_t side) {
  double top = 1e-300;
  for (long i = 0; i < (long)side * side; i++) top = fmax(top, values[i * stride]);
  uint32_t length = side + 1, sum = 1, sum_of_sums = 0;
  png_begin(png, "IDAT", 6 + side * (5 + length));
  png_byte(png, 0x78), png_byte(png, 0x01);
  for (uint32_t j = 0; j < side; j++) {
    png_byte(png, j + 1 == side);
    png_byte(png, length), png_byte(png, length >> 8);
    png_byte(png, ~length), png_byte(png, ~length >> 8);
    const double* row = values + (long)(side - 1 - j) * side * stride;
    for (uint32_t i = 0; i < length; i++) {
      // A row starts with the number of its filter, which is none.
      const uint32_t byte = i ? (uint32_t)(255 * fmax(0, row[(i - 1) * stride] / top)) : 0;
      png_byte(png, byte);
      sum = (sum + byte) % 65521;
      sum_of_sums = (sum_of_sums + sum) % 65521;
    }
  }
  png_word(png, sum_of_sums << 16 | sum);
  png_end(png);
}

// Draws every `stride`-th value, row by row from the bottom, and closes the file. Zero on success.
static inline int write_picture(FILE* file, const double* values, long stride, int side) {
  Png png = {file, 0};
  fputs("\x89PNG\r\n\x1a\n", file);
  png_begin(&png, "IHDR", 13);
  png_word(&png, (uint32_t)side), png_word(&png, (uint32_t)side);
  // Eight bits that index a palette, and no interlacing.
  png_word(&png, 0x08030000), png_byte(&png, 0);
  png_end(&png);
  png_palette(&png);
  png_pixels(&png, values, stride, (uint32_t)side);
  png_begin(&png, "IEND", 0);
  png_end(&png);
  const int failed = ferror(file);
  return fclose(file) != 0 || failed ? -1 : 0;
}

#endif
