/** What a browser and Swagger UI send for a field in which no file was chosen. */
export const formPlaceholders = ['', 'string'];
