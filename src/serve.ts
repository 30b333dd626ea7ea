// What `nest start` runs. It passes no command, so this is `tipjar serve`.
process.argv.splice(2, 0, 'serve');
void import('./main.js');
