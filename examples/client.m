% Measures a pattern of your own from MATLAB or Octave, and hands control back. Set url first to reach another machine.
if ~exist('url', 'var'), url = 'http://127.0.0.1:7470'; end

% Octave's webwrite cannot send a JSON body, so this goes through curl, which Windows, macOS and Linux have.
curl = ['curl --silent --show-error --fail-with-body -H "Authorization: Bearer ' getenv('IRS_Http__Token') '" ' url '/api/v1/'];

[failed, text] = system([curl 'pattern']);
assert(~failed, '%s', text);
present = jsondecode(text);

% Elements go row by row, so a matrix of the surface has to be transposed.
surface = zeros(present.elements / present.columns, present.columns);
surface(1, :) = 1;
file = tempname();
handle = fopen(file, 'w');
fwrite(handle, jsonencode(struct('states', reshape(surface.', 1, []))));
fclose(handle);

[failed, text] = system([curl 'measure --data-binary "@' file '"']);
delete(file);
assert(~failed, '%s', text);
reading = jsondecode(text);
fprintf('%d elements on: %.2f\n', sum(reading.states), [reading.powerDbm reading.gainDb]);

[failed, text] = system([curl 'resume -d "{}"']);
assert(~failed, '%s', text);
