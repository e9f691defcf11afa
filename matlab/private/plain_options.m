function pairs = plain_options(pairs)
% Name-value pairs as the gateway takes them: lower-case text and doubles.
    for i = 1:numel(pairs)
        if ischar(pairs{i}) || isa(pairs{i}, 'string')
            pairs{i} = lower(char(pairs{i}));
        elseif isnumeric(pairs{i}) || islogical(pairs{i})
            pairs{i} = double(pairs{i});
        end
    end
end
