package morula.content;

import morula.Bundle;
import morula.ContentValues;
import morula.OpenedRows;
import morula.Query;
import morula.Selection;
import morula.Uri;

/** An app's provider. Its exceptions are those of a ComponentError. */
interface IContentProvider {
    /** Answers a query. */
    OpenedRows query(in Uri uri, in Query query) = 0;

    /** Adds a row, and returns its URI. */
    Uri insert(in Uri uri, in ContentValues values) = 1;

    /** Changes rows, and returns how many. */
    long update(in Uri uri, in ContentValues values, in Selection selection) = 2;

    /** Removes rows, and returns how many. */
    long delete(in Uri uri, in Selection selection) = 3;

    /** The MIME type of what a URI names. */
    @nullable String getType(in Uri uri) = 4;

    /** Runs a method of the provider's own. */
    Bundle call(in Uri uri, String method, @nullable String argument, in Bundle extras) = 5;
}
