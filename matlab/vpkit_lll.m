function [reduced, T] = vpkit_lll(B, varargin)
%VPKIT_LLL LLL reduction of a real or complex basis, whose vectors are its columns.
%   [REDUCED, T] = VPKIT_LLL(B) gives REDUCED = B*T with a unimodular T. Axes of B past the
%   second are a batch.
%
%   VPKIT_LLL(B, NAME, VALUE) takes 'delta' (0.75), and 'reduction' ('lll', 'hkz' or 'size').
%
%   Example:
%     [reduced, T] = vpkit_lll([1 4.2; 0 1.1], 'delta', 0.99);
%
%   See also VPKIT_CLOSEST.
    [bases, batch] = to_rows(B, 'B');
    [columns, rows, count] = size(bases);
    reduced = zeros([rows, columns, batch]);
    T = zeros([columns, columns, batch]);
    for i = 1:count
        out = vpkit_mex('lattice', bases(:, :, i), zeros(rows, 0), plain_options(varargin));
        reduced(:, :, i) = from_rows(out{1}, rows, []);
        T(:, :, i) = from_rows(out{2}, columns, []);
    end
end
