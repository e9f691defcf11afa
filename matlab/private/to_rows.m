function [rows, batch] = to_rows(values, name)
% Matrices with their rows fastest and one batch axis, as the library takes them.
    if ~isnumeric(values) || isempty(values)
        error('vpkit:input', '%s must be a numeric array that is not empty', name);
    end
    shape = size(values);
    batch = shape(3:end);
    values = full(double(values));
    rows = permute(reshape(values, shape(1), shape(2), []), [2 1 3]);
end
