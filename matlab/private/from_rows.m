function values = from_rows(rows, height, batch)
% The reverse of to_rows, for matrices of that height.
    values = permute(reshape(rows, [], height, prod(batch)), [2 1 3]);
    values = reshape(values, [height, size(values, 2), batch]);
end
