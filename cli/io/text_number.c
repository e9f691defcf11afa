/* One number as MATLAB, NumPy, Octave or a spreadsheet writes it. */
#include "io/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

static const char *skip_blanks(const char *at) {
    return at + strspn(at, " \t");
}

static size_t take_special(const char *at, double *value) {
    *value = strncasecmp(at, "nan", 3) == 0 ? NAN : INFINITY;
    if (strncasecmp(at, "infinity", 8) == 0)
        return 8;
    return isnan(*value) || strncasecmp(at, "inf", 3) == 0 ? 3 : 0;
}

/* A number without a sign; returns its length, or 0. Fortran writes its exponent with a D. */
static size_t take_magnitude(const char *at, const char *marks, text_number *number,
                             double *value) {
    const size_t whole = strspn(at, DIGITS);
    const bool marked = at[whole] && strchr(marks, at[whole]);
    const size_t fraction = marked ? strspn(at + whole + 1, DIGITS) : 0;
    if (whole + fraction == 0)
        return take_special(at, value);
    const size_t mantissa = whole + marked + fraction;
    size_t length = mantissa;
    if (at[length] && strchr("eEdD", at[length])) {
        const size_t sign = at[length + 1] == '+' || at[length + 1] == '-';
        const size_t digits = strspn(at + length + 1 + sign, DIGITS);
        length += digits ? 1 + sign + digits : 0;
    }
    char plain[400];
    if (length >= sizeof plain)
        return 0;
    memcpy(plain, at, length);
    plain[length] = '\0';
    if (length > mantissa)
        plain[mantissa] = 'e';
    if (marked) {
        plain[whole] = '.';
        *(at[whole] == ',' ? &number->has_comma : &number->has_point) = true;
        number->may_be_grouped =
            length == mantissa && fraction == 3 && whole >= 1 && whole <= 3 && at[0] != '0';
    }
    *value = strtod(plain, NULL);
    return length;
}

/* A signed real or imaginary term. Returns the text after it, or NULL. */
static const char *take_term(const char *at, const char *marks, text_number *number) {
    double sign = 1, value = 1;
    /* Some writers put a plus before every imaginary part, as in 1+-2j. */
    for (int signs = 0; signs < 2 && (*at == '+' || *at == '-'); signs++) {
        sign = *at == '-' ? -sign : sign;
        at = skip_blanks(at + 1);
    }
    const size_t length = take_magnitude(at, marks, number, &value);
    at += length;
    at += length && *at == '*';
    const bool imaginary = *at && strchr("ijIJ", *at);
    bool *seen = imaginary ? &number->has_imaginary : &number->has_real;
    if (*seen || (!imaginary && (length == 0 || at[-1] == '*')))
        return NULL;
    *seen = true;
    *(imaginary ? &number->im : &number->re) = sign * (length ? value : 1);
    return skip_blanks(at + imaginary);
}

/* Octave and C++ write (re,im). */
static bool parse_pair(const char *at, text_number *number) {
    text_number second = {0};
    at = take_term(at, ".", number);
    if (!at || *at != ',' || number->has_imaginary)
        return false;
    at = take_term(skip_blanks(at + 1), ".", &second);
    number->im = second.re;
    number->has_imaginary = true;
    return at && !second.has_imaginary && strcmp(at, ")") == 0;
}

bool parse_text_number(const char *cell, text_number *number) {
    const bool bracketed = *cell == '(';
    const char *at = skip_blanks(cell + bracketed);
    *number = (text_number){0};
    if (bracketed && parse_pair(at, number))
        return true;
    *number = (text_number){0};
    at = take_term(at, ".,", number);
    if (at && (*at == '+' || *at == '-'))
        at = take_term(at, ".,", number);
    /* A lone capital I is a column's name, and accountants write (2) for -2. */
    return at && strcmp(at, bracketed ? ")" : "") == 0 && strcmp(cell, "I") != 0 &&
           (!bracketed || number->has_imaginary);
}
