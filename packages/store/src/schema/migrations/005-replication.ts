// A table with no key refuses updates and deletes once a publication covers it. This changes the catalogue alone.
export default `
ALTER TABLE routing REPLICA IDENTITY FULL;
ALTER TABLE delivery_changes REPLICA IDENTITY FULL;
`;
